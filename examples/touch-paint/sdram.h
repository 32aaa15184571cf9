#pragma once

/* Puts a variable in SDRAM. It gets no initial value, not even zero. */
#define IN_SDRAM __attribute__((section(".sdram")))

/* Brings up 64 MB at 0xA0000000: two 16M x 16 chips side by side on a 32-bit bus. Needs the timer. */
void sdram_init(void);
