#pragma once

#include "screen.h"

#define PALETTE_COUNT 3

struct colour {
    uint8_t red, green, blue;
};

/* Five colours, spread evenly from the left of the screen to the right. */
struct palette {
    const char *name;
    struct colour stops[5];
};

extern const struct palette palettes[PALETTE_COUNT];

/* The colour of each column of the screen, as palette_use() last set it. */
extern pixel column_colour[SCREEN_WIDTH];

void palette_use(const struct palette *palette);
