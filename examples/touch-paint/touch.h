#pragma once

#include <stdbool.h>

struct point {
    int x, y;
};

void touch_init(void);

/* Whether the screen is pressed and, if so, at which pixel. A press takes about 5 ms to read. Needs the timer. */
bool touch_read(struct point *at);
