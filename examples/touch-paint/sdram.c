#include "sdram.h"
#include "clock.h"
#include "lpc2478.h"
#include "timer.h"

#define SDRAM_BASE 0xA0000000

#define CCLK_MHZ   (CCLK_HZ / 1000000)
#define CYCLES(ns) (((ns) * CCLK_MHZ + 999) / 1000)

/* EMCDynamicControl: the command to send, with the clock and its enable line held on during start-up */
#define CLOCK_ON      (BIT(0) | BIT(1))
#define NORMAL        (0 << 7)
#define LOAD_MODE     (1 << 7)
#define PRECHARGE_ALL (2 << 7)
#define NOP           (3 << 7)

/* EMCDynamicConfig0 */
#define BUS_32_BITS  BIT(14)
#define CHIPS_16MX16 (3 << 9 | 1 << 7)
#define BUFFERS_ON   BIT(19)

#define CAS_LATENCY 3
#define BURST_OF_4  2

static void select_pins(void)
{
    PINSEL5 |= 0x55010115; /* CAS, RAS, CLKOUT0, DYCS0, CKEOUT0, DQMOUT0-3 */
    PINSEL6 = 0x55555555;  /* D0-15 */
    PINSEL7 = 0x55555555;  /* D16-31 */
    PINSEL8 |= 0x15555555; /* A0-14 */
    PINSEL9 |= 1 << 18;    /* WE */
}

/* The times are those of a PC133 chip. Most of these registers hold one less than the cycle count. */
static void set_timing(void)
{
    EMCDynamicReadConfig = 1; /* delay commands, not the clock */
    EMCDynamicRasCas0 = CAS_LATENCY << 8 | CYCLES(20);
    EMCDynamictRP = CYCLES(20) - 1;
    EMCDynamictRAS = CYCLES(45) - 1;
    EMCDynamictSREX = CYCLES(75) - 1;
    EMCDynamictAPR = 2 - 1;
    EMCDynamictDAL = CYCLES(15) + CYCLES(20);
    EMCDynamictWR = CYCLES(15) - 1;
    EMCDynamictRC = CYCLES(66) - 1;
    EMCDynamictRFC = CYCLES(66) - 1;
    EMCDynamictXSR = CYCLES(75) - 1;
    EMCDynamictRRD = CYCLES(15) - 1;
    EMCDynamictMRD = 2 - 1;
}

void sdram_init(void)
{
    PCONP |= PCONP_PCEMC;
    EMCControl = 1; /* enabled, with the normal memory map */
    select_pins();
    set_timing();
    EMCDynamicConfig0 = BUS_32_BITS | CHIPS_16MX16;

    /* After power-up the chips want a quiet spell, a precharge and a few refreshes. */
    EMCDynamicControl = CLOCK_ON | NOP;
    timer_sleep(1);
    EMCDynamicControl = CLOCK_ON | PRECHARGE_ALL;
    EMCDynamicRefresh = 2;
    timer_sleep(1);
    EMCDynamicRefresh = CYCLES(7800) / 16; /* 8192 rows in 64 ms */

    /* They read their mode from the row address, which starts above 2 byte, 9 column and 2 bank bits. */
    EMCDynamicControl = CLOCK_ON | LOAD_MODE;
    (void)REGISTER(SDRAM_BASE | (CAS_LATENCY << 4 | BURST_OF_4) << 13);

    EMCDynamicControl = NORMAL;
    EMCDynamicConfig0 |= BUFFERS_ON;
}
