/* External and GPIO interrupts, and the power modes that they end. The test presses its buttons 5 ms after it is asked. */
#include "chip.h"

#define EXTINT SYSTEM(0x140)
#define EXTMODE SYSTEM(0x148)
#define IOIntStatus REG(0xE0028080)
#define IO0IntStatR REG(0xE0028084)
#define IO0IntStatF REG(0xE0028088)
#define IO0IntClr REG(0xE002808C)
#define IO0IntEnR REG(0xE0028090)
#define IO0IntEnF REG(0xE0028094)
enum { IDLE = 1, POWER_DOWN = 2, SLEEP = 0x81, EXTWAKE1 = BIT(1), GPIO0WAKE = BIT(7) };

static volatile uint32_t presses, rises, falls;

IRQ on_eint1(void) {
  presses++;
  EXTINT = BIT(1);
  VICAddress = 0;
}

IRQ on_gpio(void) {
  EXPECT(IOIntStatus, 1);
  rises += IO0IntStatR == BIT(4);
  falls += IO0IntStatF == BIT(4);
  IO0IntClr = BIT(4);
  VICAddress = 0;
}

/* Gives the time that the stopwatch has seen go by. */
static uint32_t doze(uint32_t mode) {
  uint32_t start = MICROSECONDS;
  PCON = mode;
  return MICROSECONDS - start;
}

int main(void) {
  full_speed();
  route(2, 11, 1);
  EXTMODE = BIT(1);
  EXTINT = BIT(1);
  attach(15, on_eint1, 1);
  IO0IntEnR = IO0IntEnF = BIT(4);
  attach(17, on_gpio, 1);

  host("pulse P0.4");
  EXPECT_NEAR(TIME_UNTIL(falls), 5000, 5);
  EXPECT(FIOPIN(0) & BIT(4), 0);
  EXPECT_NEAR(TIME_UNTIL(rises), 1000, 5);

  /* Peripherals run on in idle mode. */
  host("pulse P2.11");
  EXPECT_NEAR(doze(IDLE), 5000, 5);
  EXPECT(presses, 1);
  pause(2000);
  EXPECT(presses, 1);

  /* In the deeper modes they stop, and the PLL is off afterwards. */
  INTWAKE = EXTWAKE1;
  host("pulse P2.11");
  EXPECT(doze(SLEEP) < 100, 1);
  EXPECT(presses, 2);
  EXPECT(PLLSTAT & (BIT(24) | BIT(25)), 0);

  INTWAKE = GPIO0WAKE;
  host("pulse P0.4");
  EXPECT(doze(POWER_DOWN) < 100, 1);
  EXPECT(falls, 2);
  EXPECT(PCON, 0);
  return 0;
}
