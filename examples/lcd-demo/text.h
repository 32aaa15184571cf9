#pragma once

#include "screen.h"

/* A character is 5 x 7 dots, with one more column as a gap. */
#define TEXT_WIDTH(characters, scale) ((characters) * 6 * (scale))
#define TEXT_HEIGHT(scale)            (7 * (scale))

/* As a colour: take each dot's colour from the palette. */
#define RAINBOW 0

/* Draws digits, capitals, '-' and ':' with dots `scale` pixels apart. Anything else is a space. */
void text_draw(struct screen *screen, int x, int y, int scale, pixel colour, const char *text);

/* Writes the last `digits` decimal digits of `value`, with leading zeros and no terminator. */
void text_number(char *text, int digits, uint32_t value);
