#pragma once

#include "screen.h"

#define WAVE_COUNT 6

/* Where the waves were drawn on a screen: the top one of its three rows, for each wave and column. */
struct trace {
    uint8_t top[WAVE_COUNT][SCREEN_WIDTH];
};

void waves_init(void);

/* Draws the waves as they are at `phase`, and notes where in `trace`. */
void waves_draw(struct screen *screen, struct trace *trace, uint32_t phase);
