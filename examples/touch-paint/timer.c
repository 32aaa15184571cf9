#include "timer.h"
#include "clock.h"
#include "lpc2478.h"

void timer_init(void)
{
    PCONP |= PCONP_PCTIM0;
    T0PR = TIMER0_PCLK_HZ / 1000000 - 1;
    T0TCR = TCR_ENABLE;
}

void timer_sleep(uint32_t milliseconds)
{
    uint32_t start = T0TC;
    while (T0TC - start <= milliseconds * 1000) {
    }
}
