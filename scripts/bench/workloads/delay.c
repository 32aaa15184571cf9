/* Ten minutes of polling a timer that counts microseconds. */
#include "clock.h"
#include "lpc2478.h"
#include "workload.h"

int main(void)
{
    T0PR = TIMER0_PCLK_HZ / 1000000 - 1;
    T0TCR = TCR_ENABLE;
    uint32_t start = REGISTER(0xE0004008);
    while (REGISTER(0xE0004008) - start < 600000000) {
    }
    return finish(0);
}
