#include "waves.h"
#include "palette.h"

#define MIDDLE_ROW 170
#define TURN       2048 /* angles count this many steps to a full turn */

/* There is no floating-point unit, so this holds 4096 x sin(angle). */
static int16_t sine[TURN];

void waves_init(void)
{
    for (int angle = 0; angle < TURN / 2; angle++) {
        /* A parabola is nearly half a sine wave, and mixing in its square makes up the difference. */
        int parabola = angle * (TURN / 2 - angle) / 64;
        int value = (parabola * 31 + parabola * parabola / 4096 * 9) / 40;
        sine[angle] = value;
        sine[angle + TURN / 2] = -value;
    }
}

/* Moving green to the top half of a word leaves room to multiply all three channels at once. */
#define CHANNELS      0x07E0F81Fu
#define SPREAD(value) (((value) | (uint32_t)(value) << 16) & CHANNELS)

/* Mixes `opacity` 32nds of a spread colour into a pixel. */
__attribute__((always_inline)) static inline void blend(pixel *target, uint32_t colour, uint32_t opacity)
{
    uint32_t mixed = (colour * opacity + SPREAD(*target) * (32 - opacity)) >> 5 & CHANNELS;
    *target = mixed | mixed >> 16;
}

static void draw_wave(struct screen *screen, uint8_t *top, uint32_t swell, uint32_t ripple, uint32_t opacity)
{
    for (int x = 0; x < SCREEN_WIDTH; x++) {
        /* The height is in 4096ths of a pixel. Its fraction shades the two edges, which hides the steps. */
        uint32_t height = MIDDLE_ROW * 4096 + 34 * sine[swell % TURN] + 18 * sine[ripple % TURN];
        uint32_t y = height / 4096;
        uint32_t lower_edge = height % 4096 * opacity / 4096;
        uint32_t colour = SPREAD(column_colour[x]);

        pixel *target = &screen->at[y][x];
        blend(target, colour, opacity - lower_edge);
        blend(target + SCREEN_WIDTH, colour, opacity);
        blend(target + 2 * SCREEN_WIDTH, colour, lower_edge);

        top[x] = y;
        swell += 5;
        ripple += 9;
    }
}

void waves_draw(struct screen *screen, struct trace *trace, uint32_t phase)
{
    /* Each wave is two sines that travel opposite ways. The faintest is drawn first, at the back. */
    for (int wave = 0; wave < WAVE_COUNT; wave++) {
        uint32_t swell = wave * 105 - phase / 8;
        uint32_t ripple = wave * 190 + phase / 16 * 3;
        draw_wave(screen, trace->top[wave], swell, ripple, 12 + 4 * wave);
    }
}
