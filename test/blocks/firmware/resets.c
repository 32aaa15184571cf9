/* Each reset brings the program to its next stage, which it keeps in battery RAM. */
#include "chip.h"

#define WDMOD REG(0xE0000000)
#define WDTC REG(0xE0000004)
#define WDFEED REG(0xE0000008)
#define WDTV REG(0xE000000C)
enum { POR = 1, EXTR = 2, WDTR = 4, BODR = 8, WDTOF = 4 };

static volatile int interrupts;

static void feed_watchdog(void) {
  WDFEED = 0xAA;
  WDFEED = 0x55;
}

IRQ on_watchdog(void) {
  interrupts++;
  VICIntEnClr = BIT(0);
  VICAddress = 0;
}

IRQ on_brown_out(void) {
  BATTERY_RAM[511] = 0xB0D;
  VICIntEnClr = BIT(20);
  VICAddress = 0;
}

int main(void) {
  uint32_t sources = RSID;
  RSID = sources;
  EXPECT(PLLSTAT, 0);
  EXPECT(SYSTEM(0x040), 1); /* MEMMAP */
  full_speed();
  EXPECT(PLLSTAT, BIT(26) | BIT(25) | BIT(24) | 11);

  switch (BATTERY_RAM[0]++) {
    case 0:
      EXPECT(sources & POR, POR);
      /* The RC oscillator and the fixed divider make a count a microsecond. */
      attach(0, on_watchdog, 0);
      WDTC = 1000, WDMOD = 1;
      feed_watchdog();
      EXPECT_NEAR(TIME_UNTIL(interrupts), 1000, 5);
      /* The underflow sets both flags and clears WDEN. */
      EXPECT(WDMOD, 0xC);
      host("press reset");
      break;
    case 1:
      EXPECT(sources, EXTR);
      EXPECT(WDMOD, 0);
      WDTC = 500, WDMOD = 3;
      for (int i = 0; i < 5; i++) feed_watchdog(), pause(400);
      EXPECT_NEAR(WDTV, 100, 5);
      BATTERY_RAM[1] = 1;
      break;
    case 2:
      EXPECT(sources, WDTR);
      EXPECT(BATTERY_RAM[1], 1);
      EXPECT(WDMOD, WDTOF);
      attach(20, on_brown_out, 0);
      host("sag");
      while (!BATTERY_RAM[511]) {}
      host("dip");
      break;
    default:
      EXPECT(sources, BODR);
      return 0;
  }
  for (;;) {}
}
