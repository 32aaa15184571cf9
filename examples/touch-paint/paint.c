#include "paint.h"
#include "lcd.h"

#define PAPER  RGB(255, 255, 255)
#define GREY   RGB(208, 208, 208)
#define BLACK  RGB(0, 0, 0)
#define RADIUS 3

/* Along the top: a button for each colour, and a last one that wipes the picture. */
#define COLOURS     7
#define BUTTON_SIZE (SCREEN_WIDTH / (COLOURS + 1))

static const pixel colours[COLOURS] = {
    BLACK, RGB(224, 32, 32), RGB(255, 144, 0), RGB(255, 216, 0), RGB(32, 168, 64), RGB(32, 96, 224), RGB(144, 48, 192),
};

static const char hint[5][38] = {
    "##  ##   #  #   #   # # ### ##  ###",
    "# # # # # # #   #   # # #   # # #  ",
    "# # ##  ### # # #   ### ##  ##  ## ",
    "# # # # # # # # #   # # #   # # #  ",
    "##  # # # #  # #    # # ### # # ###",
};

int chosen = 5; /* an index into `colours` */
static bool hint_shows;

static void fill(int left, int top, int width, int height, pixel colour)
{
    for (int y = top; y < top + height; y++) {
        for (int x = left; x < left + width; x++) {
            screen[y][x] = colour;
        }
    }
}

static void draw_buttons(void)
{
    for (int n = 0; n <= COLOURS; n++) {
        int left = n * BUTTON_SIZE;
        fill(left, 0, BUTTON_SIZE, BUTTON_SIZE, n == chosen ? BLACK : GREY);
        fill(left + 3, 3, BUTTON_SIZE - 6, BUTTON_SIZE - 6, n == chosen ? PAPER : GREY);
        fill(left + 5, 5, BUTTON_SIZE - 10, BUTTON_SIZE - 10, n < COLOURS ? colours[n] : PAPER);
    }
    for (int step = 11; step < BUTTON_SIZE - 12; step++) { /* a cross on the last */
        fill(COLOURS * BUTTON_SIZE + step, step, 2, 2, BLACK);
        fill(COLOURS * BUTTON_SIZE + step, BUTTON_SIZE - 2 - step, 2, 2, BLACK);
    }
}

static void wipe(void)
{
    fill(0, BUTTON_SIZE, SCREEN_WIDTH, SCREEN_HEIGHT - BUTTON_SIZE, PAPER);
    hint_shows = false;
}

/* A round spot, less any part that is off the paper. */
static void dab(int centre_x, int centre_y)
{
    for (int dy = -RADIUS; dy <= RADIUS; dy++) {
        for (int dx = -RADIUS; dx <= RADIUS; dx++) {
            int x = centre_x + dx;
            int y = centre_y + dy;
            bool on_paper = x >= 0 && x < SCREEN_WIDTH && y >= BUTTON_SIZE && y < SCREEN_HEIGHT;
            if (on_paper && dx * dx + dy * dy <= RADIUS * RADIUS + 1) {
                screen[y][x] = colours[chosen];
            }
        }
    }
}

void paint_init(void)
{
    draw_buttons();
    wipe();
    for (int row = 0; row < 5; row++) {
        for (int column = 0; hint[row][column]; column++) {
            fill(55 + 6 * column, 125 + 6 * row, 6, 6, hint[row][column] == '#' ? GREY : PAPER);
        }
    }
    hint_shows = true;
}

void paint_press(struct point at)
{
    int button = at.x / BUTTON_SIZE;

    if (hint_shows) {
        wipe();
    }
    if (at.y >= BUTTON_SIZE) {
        dab(at.x, at.y);
    } else if (button >= COLOURS) {
        wipe();
    } else if (button >= 0) {
        chosen = button;
        draw_buttons();
    }
}

/* A quick pen moves many pixels between two readings, so the gap is filled by halving it until nothing is left. */
void paint_drag(struct point from, struct point to)
{
    int dx = to.x - from.x;
    int dy = to.y - from.y;

    if (dx * dx + dy * dy <= 2) {
        dab(to.x, to.y);
    } else {
        struct point middle = {from.x + dx / 2, from.y + dy / 2};
        paint_drag(from, middle);
        paint_drag(middle, to);
    }
}
