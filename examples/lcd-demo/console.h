#pragma once

/* The settings that commands change. They live in main.c. */
extern int speed;
extern int palette_index;

/* Prints the greeting and the first prompt on UART0. */
void console_init(void);

/* Echoes what has been typed, and runs each finished line. Never waits for input. */
void console_poll(void);
