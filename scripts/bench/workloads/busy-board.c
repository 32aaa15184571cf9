/* A 10 kHz interrupt, a UART that is nearly always sending, and the example's scene redrawn without a pause. */
#include "clock.h"
#include "cpu.h"
#include "lcd.h"
#include "scene.h"
#include "sdram.h"
#include "timer.h"
#include "uart.h"

#define T1(offset) REGISTER(0xE0008000 + (offset))
#define VIC_TIMER1 5

static volatile uint32_t fast_ticks;

IRQ_HANDLER static void fast_interrupt(void)
{
    T1(0x00) = 1;
    U0THR = '0' + (++fast_ticks & 63);
    VICAddress = 0;
}

int main(void)
{
    clock_init();
    timer_init();
    uart_init();
    enable_irq();
    sdram_init();
    scene_init();
    lcd_init(scene_draw(&palettes[0], 0, 0, 0));

    T1(0x18) = CCLK_HZ / 4 / 10000 - 1;
    T1(0x14) = MCR_MR0I | MCR_MR0R;
    T1(0x04) = TCR_ENABLE;
    VICVectAddr(VIC_TIMER1) = (uint32_t)fast_interrupt;
    VICIntEnable = BIT(VIC_TIMER1);

    for (uint32_t frame = 0;; frame++) LCD_UPBASE = (uint32_t)scene_draw(&palettes[0], 3 * ticks, ticks / 1000, frame);
}
