#include "lcd.h"
#include "clock.h"
#include "lpc2478.h"
#include "sdram.h"
#include "timer.h"

/* The usual timing of a 3.5 inch panel: 408 clocks a line, 263 lines a frame. */
#define PIXEL_CLOCK_HZ 6500000
#define H_SYNC         30
#define H_FRONT_PORCH  20
#define H_BACK_PORCH   38
#define V_SYNC         3
#define V_FRONT_PORCH  5
#define V_BACK_PORCH   15

/* The controller cannot read the on-chip SRAM, and it fetches eight bytes at a time. */
IN_SDRAM _Alignas(8) pixel screen[SCREEN_HEIGHT][SCREEN_WIDTH];

static void select_pins(void)
{
    PINSEL10 = 0;          /* the trace port would take over P2.0-9 */
    PINSEL11 = 7 << 1 | 1; /* LCD port on, laid out for a 24-bit TFT */
    PINSEL0 |= 0x00055500; /* P0.4-9: the lowest two bits of each colour */
    PINSEL3 |= 0x05555500; /* P1.20-29: green and blue */
    PINSEL4 |= 0x050FFFFF; /* P2.0-5: power, clock and sync. P2.6-9: red. P2.12-13: blue */
    PINSEL9 |= 0x0A000000; /* P4.28-29: red */
}

void lcd_init(void)
{
    PCONP |= PCONP_PCLCD;
    select_pins();

    LCD_CFG = 0; /* no prescaler: LCD_POL does the dividing */
    LCD_TIMH = (H_BACK_PORCH - 1) << 24 | (H_FRONT_PORCH - 1) << 16 | (H_SYNC - 1) << 8 | (SCREEN_WIDTH / 16 - 1) << 2;
    LCD_TIMV = V_BACK_PORCH << 24 | V_FRONT_PORCH << 16 | (V_SYNC - 1) << 10 | (SCREEN_HEIGHT - 1);
    LCD_POL = (SCREEN_WIDTH - 1) << 16 | LCD_POL_IPC | LCD_POL_IHS | LCD_POL_IVS | (CCLK_HZ / PIXEL_CLOCK_HZ - 2);
    LCD_UPBASE = (uint32_t)screen;
    LCD_CTRL = LCD_CTRL_TFT | LCD_CTRL_24;

    /* A panel must have steady signals before it gets power. */
    LCD_CTRL |= LCD_CTRL_EN;
    timer_sleep(20);
    LCD_CTRL |= LCD_CTRL_PWR;
}
