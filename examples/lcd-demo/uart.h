#pragma once

#include <stdint.h>

/* Starts UART0 on P0.2 and P0.3: 115200 baud, 8 data bits, no parity, 1 stop bit. */
void uart_init(void);

/* The next character received, or -1 if there is none. */
int uart_get(void);

/* These queue their text, and wait only if the queue is full. */
void uart_put(char character);
void uart_print(const char *text);
