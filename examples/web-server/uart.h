#pragma once

/* Starts UART0's transmitter on P0.2: 115200 baud, 8 data bits, no parity, 1 stop bit. */
void uart_init(void);

/* Returns once the last character is on its way. */
void uart_print(const char *text);
