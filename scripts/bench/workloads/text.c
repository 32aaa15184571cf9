/* Much code, little of it hot: the C library's formatting, parsing and strings, then compression. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "workload.h"

static const char *const names[] = {"temperature", "pressure", "humidity", "voltage", "current", "speed"};
static char log_text[2048];
static uint16_t latest[1024];

static int write_log(uint32_t *seed)
{
    int length = 0;
    while (length < (int)sizeof log_text - 80) {
        uint32_t value = next_random(seed);
        length += snprintf(log_text + length, 80, "%-12s id=%04lx value=%ld level=%.2f\n", names[value % 6],
                           value >> 12, (long)(value % 20000) - 10000, (value & 1023) / 10.24);
    }
    return length;
}

static uint32_t read_log(void)
{
    uint32_t sum = 0;
    for (char *line = log_text; *line; line = strchr(line, '\n') + 1) {
        char name[16];
        unsigned id;
        sscanf(line, "%15s id=%x", name, &id);
        sum += id + strtol(strstr(line, "value=") + 6, 0, 10) * (strcmp(name, "pressure") < 0 ? 1 : 3);
    }
    return sum;
}

static int compressed_size(const char *text, int length)
{
    int size = 0;
    memset(latest, 0, sizeof latest);
    for (int at = 1; at + 3 < length;) {
        uint16_t *slot = &latest[(text[at] * 961 + text[at + 1] * 31 + text[at + 2]) % 1024];
        int match = 0;
        while (at + match < length && text[*slot + match] == text[at + match]) match++;
        *slot = at;
        size += match > 2 ? 2 : 1;
        at += match > 2 ? match : 1;
    }
    return size;
}

int main(void)
{
    uint32_t seed = 1, sum = 0;
    for (int round = 0; round < 1200 * SCALE; round++) {
        int length = write_log(&seed);
        sum = sum * 31 + read_log() + compressed_size(log_text, length);
    }
    return finish(sum);
}
