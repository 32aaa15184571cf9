/* Interrupt masking and sleep. The program runs in System mode and never uses FIQ. */
#pragma once

#include "lpc2478.h"

/* Makes GCC save the registers that a handler uses, and return as an IRQ must. */
#define IRQ_HANDLER __attribute__((interrupt("IRQ")))

#define enable_irq()  __asm__ volatile("msr cpsr_c, #0x5F" ::: "memory")
#define disable_irq() __asm__ volatile("msr cpsr_c, #0xDF" ::: "memory")

/* Stops the core's clock until the next interrupt, which the timer makes at most 1 ms away. */
#define idle() (PCON = PCON_IDLE)
