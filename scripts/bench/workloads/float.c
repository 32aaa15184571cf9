/* Floating point in software, and the maths library: orbits in doubles, a fractal in floats. */
#include <math.h>
#include "workload.h"

#define BODIES 5
static struct { double x, y, vx, vy; } bodies[BODIES];

static void advance(double dt)
{
    for (int i = 0; i < BODIES; i++)
        for (int j = 0; j < BODIES; j++) {
            if (i == j) continue;
            double dx = bodies[j].x - bodies[i].x, dy = bodies[j].y - bodies[i].y;
            double squared = dx * dx + dy * dy + 0.1, pull = dt / (squared * sqrt(squared));
            bodies[i].vx += dx * pull;
            bodies[i].vy += dy * pull;
        }
    for (int i = 0; i < BODIES; i++) bodies[i].x += bodies[i].vx * dt, bodies[i].y += bodies[i].vy * dt;
}

static int escape(float re, float im)
{
    float x = 0, y = 0;
    int steps = 0;
    for (; steps < 200 && x * x + y * y < 4; steps++) {
        float next = x * x - y * y + re;
        y = 2 * x * y + im;
        x = next;
    }
    return steps;
}

int main(void)
{
    uint32_t sum = 0;
    for (int i = 0; i < BODIES; i++) bodies[i].x = 2 * cos(i), bodies[i].y = 2 * sin(i * i);
    for (int round = 0; round < 6000 * SCALE; round++) {
        advance(0.01);
        sum += escape(cos(round) - 0.4, sin(round * 0.7)) + (int)(1000 * atan2(bodies[0].y, bodies[0].x));
    }
    return finish(sum);
}
