/* The little that this program would need of a C library. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

static inline void copy_bytes(void *to, const void *from, int count)
{
    for (int n = 0; n < count; n++) {
        ((uint8_t *)to)[n] = ((const uint8_t *)from)[n];
    }
}

static inline bool same_text(const char *one, const char *other)
{
    while (*one && *one == *other) {
        one++;
        other++;
    }
    return *one == *other;
}
