/* What the block tests share. Each program declares its own block's registers, and checks them against the manual. */
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define BIT(n) (1u << (n))
#define IRQ __attribute__((interrupt("IRQ"))) static void
#define SHARED static inline __attribute__((unused))

#define SYSTEM(offset) REG(0xE01FC000 + (offset))
#define PLLCON SYSTEM(0x080)
#define PLLCFG SYSTEM(0x084)
#define PLLSTAT SYSTEM(0x088)
#define PLLFEED SYSTEM(0x08C)
#define PCON SYSTEM(0x0C0)
#define PCONP SYSTEM(0x0C4)
#define CCLKCFG SYSTEM(0x104)
#define CLKSRCSEL SYSTEM(0x10C)
#define INTWAKE SYSTEM(0x144)
#define RSID SYSTEM(0x180)
#define SCS SYSTEM(0x1A0)

#define VICIntSelect REG(0xFFFFF00C)
#define VICIntEnable REG(0xFFFFF010)
#define VICIntEnClr REG(0xFFFFF014)
#define VICAddress REG(0xFFFFFF00)

#define FIODIR(port) REG(0x3FFFC000 + 0x20 * (port))
#define FIOPIN(port) REG(0x3FFFC014 + 0x20 * (port))
#define FIOSET(port) REG(0x3FFFC018 + 0x20 * (port))
#define FIOCLR(port) REG(0x3FFFC01C + 0x20 * (port))

#define BATTERY_RAM ((volatile uint32_t *)0xE0084000)
#define USB_RAM ((volatile uint32_t *)0x7FD00000)

/* Timer 3 is the stopwatch. */
#define MICROSECONDS REG(0xE0074008)

void _exit(int status);

/* Has the test do the step of this name, before the next instruction. */
SHARED void host(const char *step) {
  register uint32_t call __asm__("r0") = 4;
  register const char *text __asm__("r1") = step;
  __asm__ volatile("svc 0x123456" : "+r"(call) : "r"(text) : "memory");
}

/* The test reads a failure from here. */
volatile uint32_t failure[4];

SHARED void expect_within(uint32_t line, uint32_t value, uint32_t least, uint32_t most) {
  if (value >= least && value <= most) return;
  failure[0] = line, failure[1] = value, failure[2] = least, failure[3] = most;
  _exit(1);
}
#define EXPECT(value, expected) expect_within(__LINE__, value, expected, expected)
#define EXPECT_NEAR(value, expected, margin) expect_within(__LINE__, value, (expected) - (margin), (expected) + (margin))

SHARED void route(int port, int pin, uint32_t function) {
  volatile uint32_t *select = &REG(0xE002C000 + 8 * port + 4 * (pin / 16));
  *select = (*select & ~(3u << 2 * (pin % 16))) | function << 2 * (pin % 16);
}

SHARED void attach(int channel, void (*handler)(void), int priority) {
  REG(0xFFFFF100 + 4 * channel) = (uint32_t)handler;
  REG(0xFFFFF200 + 4 * channel) = priority;
  VICIntEnable = BIT(channel);
}

SHARED void feed_pll(void) {
  PLLFEED = 0xAA;
  PLLFEED = 0x55;
}

/* 72 MHz from the 12 MHz crystal, so every PCLK is 18 MHz. */
SHARED void full_speed(void) {
  SCS |= BIT(5) | BIT(0);
  while (!(SCS & BIT(6))) {}
  CLKSRCSEL = 1;
  PLLCFG = 11;
  PLLCON = 1;
  feed_pll();
  CCLKCFG = 3;
  while (!(PLLSTAT & BIT(26))) {}
  PLLCON = 3;
  feed_pll();
  SYSTEM(0x004) = 4; /* MAMTIM */
  SYSTEM(0x000) = 2; /* MAMCR */
  PCONP |= BIT(23);
  REG(0xE007400C) = 17;
  REG(0xE0074004) = 1;
}

SHARED void pause(uint32_t microseconds) {
  uint32_t start = MICROSECONDS;
  while (MICROSECONDS - start < microseconds) {}
}

/* How long it takes for a condition to come true. */
#define TIME_UNTIL(condition) \
  ({ uint32_t start = MICROSECONDS; while (!(condition)) {} MICROSECONDS - start; })

#define DMA(offset) REG(0xFFE04000 + (offset))
enum { DMA_TO_PERIPHERAL = 1 << 11, DMA_FROM_PERIPHERAL = 2 << 11, DMA_INTERRUPTS = 3 << 14 };
enum { DMA_WORDS = 2 << 18 | 2 << 21, DMA_NEXT_SOURCE = 1 << 26, DMA_NEXT_DESTINATION = 1 << 27 };

SHARED void start_dma(int channel, volatile void *from, volatile void *to, uint32_t next, uint32_t control, uint32_t setup) {
  volatile uint32_t *registers = &DMA(0x100 + 0x20 * channel);
  PCONP |= BIT(29);
  DMA(0x030) = 1;
  registers[0] = (uint32_t)from, registers[1] = (uint32_t)to, registers[2] = next, registers[3] = control;
  registers[4] = setup | 1;
}
#define DMA_BUSY DMA(0x01C)
