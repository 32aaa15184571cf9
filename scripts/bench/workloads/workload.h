/* What the workloads share. They run unchanged on QEMU, so they print through semihosting. */
#include <stdint.h>

#ifndef SCALE
#define SCALE 1
#endif

static inline uint32_t next_random(uint32_t *seed)
{
    *seed = *seed * 1664525 + 1013904223;
    return *seed >> 8;
}

static inline void print(const char *line)
{
    register int call __asm__("r0") = 4;
    register const char *text __asm__("r1") = line;
#ifdef __thumb__
    __asm__ volatile("svc 0xAB" : "+r"(call) : "r"(text) : "memory");
#else
    __asm__ volatile("svc 0x123456" : "+r"(call) : "r"(text) : "memory");
#endif
}

/* Prints a result, for the benchmark to compare with QEMU's. */
static inline int finish(uint32_t result)
{
    char line[10];
    for (int i = 0; i < 8; i++)
        line[i] = "0123456789abcdef"[result >> (28 - 4 * i) & 15];
    line[8] = '\n';
    line[9] = 0;
    print(line);
    return 0;
}
