/* Each copy of a block has its own bit in PCONP, field in PCLKSEL and VIC channel. */
#include "chip.h"

#define VICRawIntr REG(0xFFFFF008)

/* Each of these makes its block interrupt after 3600 clocks, and the one after it withdraws the request. */
static void start_counter(uint32_t base) { REG(base + 0x18) = 3600, REG(base + 0x14) = 7, REG(base + 0x04) = 1; }
static void stop_counter(uint32_t base) { REG(base) = 1; }

static void start_ssp(uint32_t base) {
  /* In loopback, four frames of nine bits at 100 clocks a bit. */
  REG(base) = 49 << 8 | BIT(7) | 8, REG(base + 0x10) = 2, REG(base + 0x14) = 4, REG(base + 0x04) = 3;
  for (int i = 0; i < 4; i++) REG(base + 0x08) = i;
}
static void stop_ssp(uint32_t base) { REG(base + 0x14) = 0; }

static void start_uart(uint32_t base) {
  /* The FIFO is empty once the second character has begun: 7.5 bits of 480 clocks. */
  REG(base + 0x0C) = 0x80, REG(base) = 30, REG(base + 0x0C) = 4, REG(base + 0x08) = 1;
  REG(base) = 0, REG(base) = 0, REG(base + 0x04) = 2;
}
static void stop_uart(uint32_t base) { REG(base + 0x04) = 0; }

static void start_i2c(uint32_t base) {
  /* After its START, an address of nine bits at 400 clocks a bit. */
  REG(base + 0x10) = REG(base + 0x14) = 200, REG(base) = 0x60;
  while (!(REG(base) & 8)) {}
  REG(base + 0x08) = 0x20, REG(base + 0x18) = 0x28;
}
static void stop_i2c(uint32_t base) {
  REG(base) = 0x10, REG(base + 0x18) = 8;
  while (REG(base) & 0x10) {}
}

static const struct {
  uint32_t base, power, clock, channel;
  void (*start)(uint32_t), (*stop)(uint32_t);
} BLOCKS[] = {
    {0xE0004000, 1, 2, 4, start_counter, stop_counter},    {0xE0008000, 2, 4, 5, start_counter, stop_counter},
    {0xE0070000, 22, 44, 26, start_counter, stop_counter}, {0xE0014000, 5, 10, 8, start_counter, stop_counter},
    {0xE0018000, 6, 12, 8, start_counter, stop_counter},   {0xE0068000, 21, 42, 10, start_ssp, stop_ssp},
    {0xE0030000, 10, 20, 11, start_ssp, stop_ssp},         {0xE000C000, 3, 6, 6, start_uart, stop_uart},
    {0xE0010000, 4, 8, 7, start_uart, stop_uart},          {0xE0078000, 24, 48, 28, start_uart, stop_uart},
    {0xE007C000, 25, 50, 29, start_uart, stop_uart},       {0xE001C000, 7, 14, 9, start_i2c, stop_i2c},
    {0xE005C000, 19, 38, 19, start_i2c, stop_i2c},         {0xE0080000, 26, 52, 30, start_i2c, stop_i2c},
};

int main(void) {
  full_speed();
  route(0, 2, 1), route(2, 0, 2), route(2, 8, 2), route(4, 28, 3);
  route(0, 27, 1), route(0, 28, 1), route(0, 0, 3), route(0, 1, 3), route(0, 10, 2), route(0, 11, 2);
  for (unsigned n = 0; n < sizeof BLOCKS / sizeof *BLOCKS; n++) {
    /* Only this block and the stopwatch have power, and only this block has CCLK / 8. */
    const uint64_t clocks = 3ull << BLOCKS[n].clock;
    PCONP = BIT(23) | BIT(BLOCKS[n].power);
    SYSTEM(0x1A8) = clocks, SYSTEM(0x1AC) = clocks >> 32;
    BLOCKS[n].start(BLOCKS[n].base);
    EXPECT_NEAR(TIME_UNTIL(VICRawIntr & BIT(BLOCKS[n].channel)), 400, 60);
    BLOCKS[n].stop(BLOCKS[n].base);
    /* What remains is the PLL, which is locked. */
    EXPECT(VICRawIntr & ~0xC, BIT(12));
  }
  return 0;
}
