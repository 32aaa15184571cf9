#include "palette.h"

#define SPAN (SCREEN_WIDTH / 4) /* columns from one stop to the next */

const struct palette palettes[PALETTE_COUNT] = {
    {"aurora", {{40, 255, 170}, {40, 210, 255}, {130, 130, 255}, {255, 90, 210}, {255, 180, 80}}},
    {"sunset", {{255, 235, 120}, {255, 170, 60}, {255, 95, 95}, {235, 70, 180}, {140, 100, 255}}},
    {"ocean", {{210, 255, 245}, {70, 245, 215}, {40, 190, 255}, {70, 125, 255}, {170, 150, 255}}},
};

pixel column_colour[SCREEN_WIDTH];

static int between(int from, int to, int step)
{
    return from + (to - from) * step / SPAN;
}

void palette_use(const struct palette *palette)
{
    for (int x = 0; x < SCREEN_WIDTH; x++) {
        const struct colour *left = &palette->stops[x / SPAN];
        const struct colour *right = left + 1;
        int red = between(left->red, right->red, x % SPAN);
        int green = between(left->green, right->green, x % SPAN);
        int blue = between(left->blue, right->blue, x % SPAN);
        column_colour[x] = RGB(red, green, blue);
    }
}
