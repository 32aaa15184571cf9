/* Finger painting on an LCD with a resistive touch screen, for the Olimex LPC-2478-STK. */
#include "clock.h"
#include "lcd.h"
#include "paint.h"
#include "sdram.h"
#include "timer.h"
#include "touch.h"

struct point pen; /* where it was last seen */
bool pen_is_down;

int main(void)
{
    clock_init();
    timer_init();
    sdram_init();
    paint_init();
    lcd_init();
    touch_init();

    for (;;) {
        struct point at;
        if (!touch_read(&at)) {
            pen_is_down = false;
            continue;
        }

        if (pen_is_down) {
            paint_drag(pen, at);
        } else {
            paint_press(at);
        }
        pen = at;
        pen_is_down = true;
    }
}
