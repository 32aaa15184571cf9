/* Multiplication and half-word arrays: an FIR filter, a biquad with 64-bit sums, and a matrix product. */
#include "workload.h"

#define SAMPLES 1024
#define TAPS 32
#define SIDE 24
static int16_t input[SAMPLES + TAPS], output[SAMPLES], taps[TAPS];
static int32_t a[SIDE][SIDE], b[SIDE][SIDE], product[SIDE][SIDE];

static void filter(void)
{
    for (int i = 0; i < SAMPLES; i++) {
        int32_t sum = 0;
        for (int k = 0; k < TAPS; k++) sum += input[i + k] * taps[k];
        sum >>= 12;
        output[i] = sum > 32767 ? 32767 : sum < -32768 ? -32768 : sum;
    }
}

static int32_t biquad(void)
{
    int32_t x1 = 0, x2 = 0, y1 = 0, y2 = 0;
    for (int i = 0; i < SAMPLES; i++) {
        int32_t x = output[i] * 256;
        int64_t sum = (int64_t)72429577 * (x + 2 * x1 + x2) + (int64_t)1227265970 * y1 - (int64_t)443242341 * y2;
        x2 = x1, x1 = x, y2 = y1, y1 = sum >> 30;
    }
    return y1;
}

static void multiply(void)
{
    for (int i = 0; i < SIDE; i++)
        for (int j = 0; j < SIDE; j++) {
            int32_t sum = 0;
            for (int k = 0; k < SIDE; k++) sum += a[i][k] * b[k][j];
            product[i][j] = sum;
        }
}

int main(void)
{
    uint32_t seed = 1, sum = 0;
    for (int i = 0; i < TAPS; i++) taps[i] = next_random(&seed) % 1024 - 512;
    for (int round = 0; round < 2000 * SCALE; round++) {
        for (int i = 0; i < SAMPLES + TAPS; i++) input[i] = next_random(&seed);
        filter();
        for (int i = 0; i < SIDE; i++) a[round % SIDE][i] = output[i] / 8, b[i][round % SIDE] = input[i] / 8;
        multiply();
        sum = sum * 31 + biquad() + product[round % SIDE][7];
    }
    return finish(sum);
}
