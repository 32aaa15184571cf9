/* The RTC on its crystal: the turn of a leap day, and an alarm that ends power-down. */
#include "chip.h"

#define RTC ((volatile uint32_t *)0xE0024000)
enum { ILR, CTC, CCR, CIIR, AMR, CTIME0, CTIME1, CTIME2, SEC, MIN, HOUR, DOM, DOW, DOY, MONTH, YEAR, CISS, ALSEC = 24 };

static volatile uint32_t flags;

IRQ on_rtc(void) {
  flags |= RTC[ILR];
  RTC[ILR] = 7;
  VICAddress = 0;
}

int main(void) {
  full_speed();
  RTC[CCR] = 0x12, RTC[AMR] = 0xFF, RTC[CIIR] = 1, RTC[CISS] = 0, RTC[ILR] = 7;
  RTC[SEC] = 59, RTC[MIN] = 59, RTC[HOUR] = 23, RTC[DOM] = 28, RTC[DOW] = 1, RTC[DOY] = 59, RTC[MONTH] = 2, RTC[YEAR] = 2028;
  attach(13, on_rtc, 5);
  RTC[CCR] = 0x11;
  EXPECT_NEAR(TIME_UNTIL(RTC[CTC] >> 1 >= 8192), 250000, 31);
  EXPECT_NEAR(TIME_UNTIL(flags), 750000, 31);
  EXPECT(flags, 1);
  EXPECT(RTC[CTIME0], 2 << 24);
  EXPECT(RTC[CTIME1], 2028 << 16 | 2 << 8 | 29);
  EXPECT(RTC[CTIME2], 60);

  /* Every 16 counts of the crystal. */
  RTC[CIIR] = flags = 0, RTC[CISS] = 0x80;
  while (!flags) {}
  flags = 0;
  EXPECT_NEAR(TIME_UNTIL(flags), 488, 3);
  EXPECT(flags, 4);

  RTC[CISS] = flags = 0, RTC[ALSEC] = 3, RTC[AMR] = 0xFE;
  INTWAKE = BIT(15);
  PCON = 2;
  while (!flags) {}
  EXPECT(flags, 2);
  EXPECT(RTC[SEC], 3);
  return 0;
}
