#pragma once

#include "touch.h"

/* Draws the row of buttons and a hint. Needs the SDRAM. */
void paint_init(void);

/* The pen has come down: on a button, or to start a line. */
void paint_press(struct point at);

/* The pen has moved while down. */
void paint_drag(struct point from, struct point to);
