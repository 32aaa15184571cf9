// Each case is a function that makes its mistake if `wrong` is set, and otherwise does the same job properly.
// A line that must be blamed ends in a comment with the diagnostic's id.
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define CASE(name) __attribute__((used)) void name(int wrong)

#define PCON REG(0xE01FC0C0)
#define PCONP REG(0xE01FC0C4)
#define SCS REG(0xE01FC1A0)
#define PLLCON REG(0xE01FC080)
#define PLLCFG REG(0xE01FC084)
#define PLLSTAT REG(0xE01FC088)
#define PLLFEED REG(0xE01FC08C)
#define PINSEL(n) REG(0xE002C000 + 4 * (n))
#define VICIntSelect REG(0xFFFFF00C)
#define VICIntEnable REG(0xFFFFF010)
#define VICIntEnClr REG(0xFFFFF014)
#define VICVectAddr(n) REG(0xFFFFF100 + 4 * (n))
#define VICAddress REG(0xFFFFFF00)
#define T0IR REG(0xE0004000)
#define T0TCR REG(0xE0004004)
#define T0TC REG(0xE0004008)
#define T0MCR REG(0xE0004014)
#define T0MR0 REG(0xE0004018)
#define U0DATA REG(0xE000C000)
#define U0LCR REG(0xE000C00C)
#define U0LSR REG(0xE000C014)
#define AD0CR REG(0xE0034000)
#define AD0GDR REG(0xE0034004)
#define FIO2DIR REG(0x3FFFC040)
#define FIO2PIN REG(0x3FFFC054)
#define FIO2SET REG(0x3FFFC058)

#define TIMER0_CHANNEL 4
#define HANDLER __attribute__((interrupt("IRQ"))) static void

static inline void feed(void) {
  PLLFEED = 0xAA;
  PLLFEED = 0x55;
}

// From the 4 MHz oscillator PCLK is 1 MHz, so this is 4808 baud.
static inline void open_uart(void) {
  PINSEL(0) = 0x50;
  U0LCR = 0x83;
  U0DATA = 13;
  U0LCR = 3;
}

// Every 10 ms.
static inline void start_ticks(void) {
  T0MR0 = 9999;
  T0MCR = 3;
  T0TCR = 1;
}

static inline void vector(int channel, void (*handler)(void)) {
  VICVectAddr(channel) = (uint32_t)handler;
  VICIntEnable = 1 << channel;
}
