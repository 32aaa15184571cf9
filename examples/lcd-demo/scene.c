/* Painting a whole screen takes several frames' time, so each frame repaints only what has moved. */
#include "scene.h"
#include "sdram.h"
#include "text.h"
#include "waves.h"

#define MARGIN     24
#define STATUS_ROW 244
#define UPTIME_X   (MARGIN + 44)
#define FRAME_X    (SCREEN_WIDTH - MARGIN - TEXT_WIDTH(6, 2))

#define BRIGHT RGB(225, 232, 255)
#define DIM    RGB(135, 145, 195)

/* What was last drawn on a screen. */
struct drawn {
    const struct palette *palette;
    struct trace waves;
};

IN_SDRAM _Alignas(8) static struct screen screens[2];
static struct drawn drawn[2];
static int hidden;

/* The background, whose rows each repeat a pattern of four pixels. */
static pixel sky[SCREEN_HEIGHT][4];

void scene_init(void)
{
    /* Five bits are too few for a smooth gradient. Rounding neighbours differently hides the bands. */
    static const uint8_t dither[4][4] = {{0, 4, 1, 5}, {6, 2, 7, 3}, {1, 5, 0, 4}, {7, 3, 6, 2}};

    for (int y = 0; y < SCREEN_HEIGHT; y++) {
        for (int x = 0; x < 4; x++) {
            int nudge = dither[y % 4][x];
            sky[y][x] = RGB(4 + y / 12 + nudge, 8 + y / 28 + nudge / 2, 22 + y / 7 + nudge);
        }
    }
    waves_init();
}

static void clear(struct screen *screen, uint32_t left, uint32_t top, uint32_t width, uint32_t height)
{
    for (uint32_t y = top; y < top + height; y++) {
        pixel *row = screen->at[y];
        const pixel *pattern = sky[y];
        for (uint32_t x = left; x < left + width; x++) {
            row[x] = pattern[x % 4];
        }
    }
}

static void clear_wave(struct screen *screen, const uint8_t *top)
{
    for (uint32_t x = 0; x < SCREEN_WIDTH; x++) {
        pixel *target = &screen->at[top[x]][x];
        pixel(*pattern)[4] = &sky[top[x]];
        target[0] = pattern[0][x % 4];
        target[SCREEN_WIDTH] = pattern[1][x % 4];
        target[2 * SCREEN_WIDTH] = pattern[2][x % 4];
    }
}

static void draw_backdrop(struct screen *screen)
{
    clear(screen, 0, 0, SCREEN_WIDTH, SCREEN_HEIGHT);
    text_draw(screen, 97, 24, 7, RAINBOW, "LPC2478");
    text_draw(screen, 127, 86, 2, DIM, "ARM7TDMI-S AT 72MHZ");
    text_draw(screen, MARGIN, STATUS_ROW + 7, 1, DIM, "UPTIME");
    text_draw(screen, FRAME_X - 38, STATUS_ROW + 7, 1, DIM, "FRAME");
}

static void draw_status(struct screen *screen, uint32_t seconds, uint32_t frame)
{
    char uptime[] = "mm:ss";
    char count[] = "nnnnnn";
    text_number(uptime, 2, seconds / 60);
    text_number(uptime + 3, 2, seconds % 60);
    text_number(count, 6, frame);

    clear(screen, UPTIME_X, STATUS_ROW, TEXT_WIDTH(5, 2), TEXT_HEIGHT(2));
    clear(screen, FRAME_X, STATUS_ROW, TEXT_WIDTH(6, 2), TEXT_HEIGHT(2));
    text_draw(screen, UPTIME_X, STATUS_ROW, 2, BRIGHT, uptime);
    text_draw(screen, FRAME_X, STATUS_ROW, 2, BRIGHT, count);
}

const struct screen *scene_draw(const struct palette *palette, uint32_t phase, uint32_t seconds, uint32_t frame)
{
    struct screen *screen = &screens[hidden];
    struct drawn *before = &drawn[hidden];
    hidden = !hidden;

    if (before->palette == palette) {
        for (int wave = 0; wave < WAVE_COUNT; wave++) {
            clear_wave(screen, before->waves.top[wave]);
        }
    } else {
        palette_use(palette);
        draw_backdrop(screen);
        before->palette = palette;
    }

    waves_draw(screen, &before->waves, phase);
    draw_status(screen, seconds, frame);
    return screen;
}
