#include "lcd.h"
#include "clock.h"
#include "cpu.h"
#include "timer.h"

/* The usual timing of a 4.3 inch panel: 525 clocks a line, 286 lines a frame. */
#define PIXEL_CLOCK_HZ 9000000
#define H_SYNC         41
#define H_FRONT_PORCH  2
#define H_BACK_PORCH   2
#define V_SYNC         10
#define V_FRONT_PORCH  2
#define V_BACK_PORCH   2

static void select_pins(void)
{
    PINSEL10 = 0;          /* the trace port would take over P2.0-9 */
    PINSEL11 = 5 << 1 | 1; /* LCD port on, laid out for a 5:6:5 TFT */
    PINSEL3 |= 0x05555500; /* P1.20-29: green and blue */
    PINSEL4 |= 0x050FFFFF; /* P2.0-5: power, clock and sync. P2.6-9, P2.12: red. P2.13: blue */
}

void lcd_init(const struct screen *first)
{
    PCONP |= PCONP_PCLCD;
    select_pins();

    LCD_CFG = 0; /* no prescaler: LCD_POL does the dividing */
    LCD_TIMH = (H_BACK_PORCH - 1) << 24 | (H_FRONT_PORCH - 1) << 16 | (H_SYNC - 1) << 8 | (SCREEN_WIDTH / 16 - 1) << 2;
    LCD_TIMV = V_BACK_PORCH << 24 | V_FRONT_PORCH << 16 | (V_SYNC - 1) << 10 | (SCREEN_HEIGHT - 1);
    LCD_POL = (SCREEN_WIDTH - 1) << 16 | LCD_POL_IPC | LCD_POL_IHS | LCD_POL_IVS | (CCLK_HZ / PIXEL_CLOCK_HZ - 2);
    LCD_UPBASE = (uint32_t)first;
    LCD_CTRL = LCD_CTRL_TFT | LCD_CTRL_565 | LCD_CTRL_BGR;

    /* A panel must have steady signals before it gets power. */
    LCD_CTRL |= LCD_CTRL_EN;
    timer_sleep(20);
    LCD_CTRL |= LCD_CTRL_PWR;
}

void lcd_show(const struct screen *next)
{
    /* The controller takes up a new address only between frames, so the picture never tears. */
    LCD_UPBASE = (uint32_t)next;
    LCD_INTCLR = LCD_INT_LNBU;
    while (!(LCD_INTRAW & LCD_INT_LNBU)) {
        idle();
    }
}
