/* The ADC and the DAC. The test holds AD0[0] at a quarter of the reference, and wires AOUT to AD0[1]. */
#include "chip.h"

#define AD0CR REG(0xE0034000)
#define AD0GDR REG(0xE0034004)
#define AD0INTEN REG(0xE003400C)
#define AD0DR(n) REG(0xE0034010 + 4 * (n))
#define AD0STAT REG(0xE0034030)
#define DACR REG(0xE006C000)
#define TIMER0(offset) REG(0xE0004000 + (offset))
#define RESULT(word) ((word) >> 6 & 0x3FF)
/* 1 MHz, so a conversion takes 11 us. */
enum { ON = BIT(21) | 17 << 8, BURST = BIT(16), NOW = 1 << 24, ON_MAT0_1 = 4 << 24 };

static volatile uint32_t conversions, last;

IRQ on_adc(void) {
  last = AD0DR(1);
  conversions++;
  VICAddress = 0;
}

int main(void) {
  full_speed();
  PCONP |= BIT(12);
  route(0, 23, 1), route(0, 24, 1), route(0, 26, 2);

  AD0CR = ON | NOW | 1;
  EXPECT_NEAR(TIME_UNTIL(AD0STAT & 1), 11, 1);
  uint32_t global = AD0GDR;
  EXPECT(global >> 24, 0x80);
  EXPECT_NEAR(RESULT(global), 256, 1);
  EXPECT(AD0GDR >> 31, 0);

  DACR = 700 << 6;
  AD0INTEN = BIT(1);
  attach(18, on_adc, 5);
  AD0CR = ON | BURST | 3;
  EXPECT_NEAR(TIME_UNTIL(conversions == 10), 220, 3);
  EXPECT_NEAR(RESULT(last), 700, 1);
  /* Nobody has read channel 0 meanwhile. */
  EXPECT(AD0DR(0) >> 30, 3);
  AD0CR = ON;
  pause(50);

  /* A match output that toggles every 100 us rises every 200. */
  DACR = 100 << 6;
  AD0CR = ON | ON_MAT0_1 | 2;
  conversions = 0;
  TIMER0(0x1C) = 1799, TIMER0(0x14) = BIT(4), TIMER0(0x3C) = 3 << 6, TIMER0(0x04) = 1;
  EXPECT_NEAR(TIME_UNTIL(conversions == 3), 511, 3);
  EXPECT_NEAR(RESULT(last), 100, 1);
  return 0;
}
