/* Waves on an LCD, a blinking LED and a serial prompt, for the LPC2478. */
#include "clock.h"
#include "console.h"
#include "cpu.h"
#include "lcd.h"
#include "scene.h"
#include "sdram.h"
#include "timer.h"
#include "uart.h"

int speed = 3;     /* 0 to 9 */
int palette_index; /* 0 to 2 */
uint32_t frame_count;

static const struct screen *draw_frame(uint32_t phase)
{
    uint32_t seconds = ticks / 1000;
    const struct palette *palette = &palettes[palette_index];

    frame_count++;
    return scene_draw(palette, phase, seconds, frame_count);
}

int main(void)
{
    clock_init();
    timer_init();
    uart_init();
    enable_irq();

    sdram_init();
    scene_init();
    lcd_init(draw_frame(0));
    console_init();

    uint32_t phase = 0;
    uint32_t last_time = ticks;

    for (;;) {
        /* Going by the clock keeps the waves' speed the same at any frame rate. */
        uint32_t now = ticks;
        uint32_t elapsed = now - last_time;
        last_time = now;
        phase += elapsed * speed;

        const struct screen *screen = draw_frame(phase);
        lcd_show(screen);
        console_poll();
    }
}
