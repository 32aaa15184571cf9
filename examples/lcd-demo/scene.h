#pragma once

#include "palette.h"

void scene_init(void);

/* Draws the next picture on whichever of two screens is not on show, and returns that screen. */
const struct screen *scene_draw(const struct palette *palette, uint32_t phase, uint32_t seconds, uint32_t frame);
