#pragma once

#include <stdint.h>

enum led_mode { LED_OFF, LED_ON, LED_BLINK };

extern volatile uint32_t ticks; /* milliseconds since timer_init() */
extern volatile enum led_mode led_mode;

/* Starts a 1 kHz interrupt that counts ticks and drives the LED on P1.18. */
void timer_init(void);

/* Sleeps for at least this long. Interrupts must be enabled. */
void timer_sleep(uint32_t milliseconds);
