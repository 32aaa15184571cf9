#include "timer.h"
#include "clock.h"
#include "cpu.h"

#define LED BIT(18)

volatile uint32_t ticks;
volatile enum led_mode led_mode = LED_BLINK;

IRQ_HANDLER static void timer_interrupt(void)
{
    T0IR = IR_MR0;
    ticks++;

    if (led_mode == LED_ON || (led_mode == LED_BLINK && ticks % 1000 < 500)) {
        FIO1SET = LED;
    } else {
        FIO1CLR = LED;
    }

    VICAddress = 0; /* tells the VIC that this interrupt is over */
}

void timer_init(void)
{
    SCS |= SCS_GPIOM; /* ports 0 and 1 obey the fast GPIO registers */
    FIO1DIR |= LED;

    PCONP |= PCONP_PCTIM0;
    T0TCR = TCR_RESET;
    T0PR = TIMER0_PCLK_HZ / 1000000 - 1; /* count microseconds */
    T0MR0 = 1000 - 1;
    T0MCR = MCR_MR0I | MCR_MR0R;

    VICVectAddr(VIC_TIMER0) = (uint32_t)timer_interrupt;
    VICVectPriority(VIC_TIMER0) = 2;
    VICIntEnable = BIT(VIC_TIMER0);
    T0TCR = TCR_ENABLE;
}

void timer_sleep(uint32_t milliseconds)
{
    uint32_t start = ticks;
    while (ticks - start <= milliseconds) {
        idle();
    }
}
