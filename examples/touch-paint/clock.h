#pragma once

#define CCLK_HZ        72000000
#define TIMER0_PCLK_HZ (CCLK_HZ / 4)
#define UART0_PCLK_HZ  CCLK_HZ

/* Moves the CPU from the 4 MHz RC oscillator to 72 MHz made from a 12 MHz crystal. */
void clock_init(void);
