/* Prints as fast as it can: lines of LINE bytes, by semihosting or else on UART0. With LINES it exits after that many. */
#include <string.h>

#define REG(address) (*(volatile unsigned *)(address))
#define PCLKSEL0 REG(0xE01FC1A8)
#define PINSEL0 REG(0xE002C000)
#define U0THR REG(0xE000C000)
#define U0DLL REG(0xE000C000)
#define U0FCR REG(0xE000C008)
#define U0LCR REG(0xE000C00C)
#define U0LSR REG(0xE000C014)

static char line[LINE + 1];

static void print(void)
{
#ifdef SEMIHOSTING
    register int call asm("r0") = 4;
    register const char *text asm("r1") = line;
    asm volatile("svc 0x123456" : "+r"(call) : "r"(text) : "memory");
#else
    for (const char *next = line; *next; next++) {
        while (!(U0LSR & 0x20)) {
        }
        U0THR = *next;
    }
#endif
}

int main(void)
{
#ifndef SEMIHOSTING
    PCLKSEL0 = 1 << 6;
    PINSEL0 = 0x50;
    U0LCR = 0x83;
    U0DLL = 1;
    U0LCR = 0x03;
    U0FCR = 1;
#endif
    memset(line, 'x', LINE - 1);
    line[LINE - 1] = '\n';
#ifdef LINES
    for (int n = 0; n < LINES; n++)
#else
    for (;;)
#endif
        print();
    return 0;
}
