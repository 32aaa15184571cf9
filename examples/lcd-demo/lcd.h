#pragma once

#include "screen.h"

/* Starts a 480 x 272 TFT panel at 60 Hz, showing `first`. Needs the timer. */
void lcd_init(const struct screen *first);

/* Shows `next`, and returns once the controller has let go of the screen it showed before. */
void lcd_show(const struct screen *next);
