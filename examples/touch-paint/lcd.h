#pragma once

#include <stdint.h>

#define SCREEN_WIDTH  320
#define SCREEN_HEIGHT 240

/* A word a pixel, with red in the lowest byte. */
typedef uint32_t pixel;
#define RGB(red, green, blue) ((pixel)((blue) << 16 | (green) << 8 | (red)))

/* The controller reads this over and over, so what is stored here shows. Needs the SDRAM. */
extern pixel screen[SCREEN_HEIGHT][SCREEN_WIDTH];

/* Starts a 320 x 240 TFT panel at about 60 Hz. Needs the timer. */
void lcd_init(void);
