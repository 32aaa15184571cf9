#pragma once

#include <stdint.h>

#define SCREEN_WIDTH  480
#define SCREEN_HEIGHT 272

/* Five bits of red at the top, six of green, five of blue. */
typedef uint16_t pixel;
#define RGB(red, green, blue) ((pixel)((red) >> 3 << 11 | (green) >> 2 << 5 | (blue) >> 3))

struct screen {
    pixel at[SCREEN_HEIGHT][SCREEN_WIDTH];
};
