/* Shifts, rotations and table look-ups: two CRCs and an add-rotate-xor cipher. */
#include "workload.h"

static uint8_t message[4096];
static uint32_t table[256], block[16];

static uint32_t crc_by_bit(uint32_t crc, const uint8_t *bytes, int count)
{
    while (count--) {
        crc ^= *bytes++;
        for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0xEDB88320 : crc >> 1;
    }
    return crc;
}

static uint32_t crc_by_table(uint32_t crc, const uint8_t *bytes, int count)
{
    while (count--) crc = table[(crc ^ *bytes++) & 255] ^ crc >> 8;
    return crc;
}

static uint32_t rotate(uint32_t value, int by)
{
    return value << by | value >> (32 - by);
}

static void mix(uint32_t *a, uint32_t *b, uint32_t *c, uint32_t *d)
{
    *d = rotate(*d ^ (*a += *b), 16);
    *b = rotate(*b ^ (*c += *d), 12);
    *d = rotate(*d ^ (*a += *b), 8);
    *b = rotate(*b ^ (*c += *d), 7);
}

static void encipher(uint8_t *bytes, int count, uint32_t key)
{
    for (int at = 0; at < count; at += 64) {
        for (int i = 0; i < 16; i++) block[i] = key + at + i;
        for (int round = 0; round < 20; round++)
            for (int i = 0, step = round & 1; i < 4; i++)
                mix(&block[i], &block[4 + (i + step) % 4], &block[8 + (i + 2 * step) % 4], &block[12 + (i + 3 * step) % 4]);
        for (int i = 0; i < 64; i++) bytes[at + i] ^= block[i / 4] >> 8 * (i % 4);
    }
}

int main(void)
{
    uint32_t crc = ~0;
    for (int i = 0; i < 256; i++) table[i] = crc_by_bit(0, &(uint8_t){i}, 1);
    for (int round = 0; round < 2500 * SCALE; round++) {
        encipher(message, sizeof message, crc);
        crc = crc_by_bit(crc_by_table(crc, message, sizeof message), message, 1024);
    }
    return finish(crc);
}
