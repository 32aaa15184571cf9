/* A pin toggled as fast as the chip can: two stores and a branch in seven cycles. */
#include "lpc2478.h"

int main(void)
{
    SCS |= SCS_GPIOM;
    FIO1DIR = BIT(18);
    for (;;) {
        FIO1SET = BIT(18);
        FIO1CLR = BIT(18);
    }
}
