/* Linked in to have the example's code set up the PLL and the MAM before main. */
#include "clock.h"

__attribute__((constructor)) static void speed_up(void)
{
    clock_init();
}
