#include "clock.h"
#include "lpc2478.h"

/* The PLL runs at 2 x 12 MHz x M / N = 288 MHz. */
#define PLL_M 12
#define PLL_N 1

/* Writes to PLLCON and PLLCFG take effect only after this pair, with no interrupt between them. */
static void feed_pll(void)
{
    PLLFEED = 0xAA;
    PLLFEED = 0x55;
}

void clock_init(void)
{
    /* The boot loader may have left the PLL running. */
    if (PLLSTAT & PLLSTAT_PLLC) {
        PLLCON = PLLCON_PLLE;
        feed_pll();
    }
    PLLCON = 0;
    feed_pll();

    /* Above 60 MHz a flash fetch takes four cycles, which the accelerator mostly hides. */
    MAMCR = 0;
    MAMTIM = 4;
    MAMCR = 2;

    SCS |= SCS_OSCEN;
    while (!(SCS & SCS_OSCSTAT)) {
    }
    CLKSRCSEL = 1;     /* the crystal */
    PCLKSEL0 = 1 << 6; /* UART0 gets all of CCLK, the others a quarter */

    PLLCFG = (PLL_N - 1) << 16 | (PLL_M - 1);
    feed_pll();
    PLLCON = PLLCON_PLLE;
    feed_pll();
    CCLKCFG = 4 - 1;   /* 72 MHz */
    USBCLKCFG = 6 - 1; /* 48 MHz */
    while (!(PLLSTAT & PLLSTAT_PLOCK)) {
    }

    PLLCON = PLLCON_PLLE | PLLCON_PLLC;
    feed_pll();
}
