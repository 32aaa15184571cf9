#pragma once

#include <stdint.h>

/* Sets Timer 0 counting microseconds. */
void timer_init(void);

/* Waits for at least this long. */
void timer_sleep(uint32_t milliseconds);
