/* Both CAN controllers at 500 kbit/s: interrupts, the filter's RAM, FullCAN, and waking from power-down. */
#include "chip.h"

#define CAN(unit, offset) REG(0xE0040000 + 0x4000 * (unit) + (offset))
enum { MOD = 0x00, CMR = 0x04, GSR = 0x08, IER = 0x10, BTR = 0x14, RFS = 0x20, RID = 0x24, RDA = 0x28 };
enum { TFI = 0x30, TID = 0x34, TDA = 0x38 };
#define FILTER(offset) REG(0xE003C000 + (offset))
#define TABLE ((volatile uint32_t *)0xE0038000)

static volatile uint32_t received, last_index, last_data;

IRQ on_frame(void) {
  last_index = CAN(2, RFS) & 0x7FF;
  last_data = CAN(2, RDA);
  received++;
  CAN(2, CMR) = BIT(2);
  VICAddress = 0;
}

/* Gives the microseconds that it took. */
static uint32_t send(uint32_t id, uint32_t length, uint32_t data) {
  CAN(1, TFI) = length << 16, CAN(1, TID) = id, CAN(1, TDA) = data;
  CAN(1, CMR) = BIT(5) | BIT(0);
  uint32_t time = TIME_UNTIL(CAN(1, GSR) & BIT(3));
  pause(10);
  return time;
}

int main(void) {
  full_speed();
  PCONP |= BIT(13) | BIT(14);
  route(0, 0, 1), route(0, 1, 1), route(2, 7, 1), route(2, 8, 1);
  for (int unit = 1; unit <= 2; unit++) CAN(unit, BTR) = 0x3C0001, CAN(unit, MOD) = 0;
  CAN(2, IER) = BIT(0);
  attach(23, on_frame, 0);

  /* FullCAN takes 0x10 and 0x11 on CAN1, and CAN2 keeps 0x100 to 0x1FF. */
  TABLE[0] = 0x00100011;
  TABLE[1] = 0x210021FF;
  FILTER(0x04) = FILTER(0x08) = 4;
  FILTER(0x0C) = FILTER(0x10) = FILTER(0x14) = 8;
  FILTER(0x00) = BIT(2);
  pause(30);

  EXPECT_NEAR(send(0, 0, 0), 102, 2);
  EXPECT(received, 0);
  send(0x123, 4, 0xEFBEADDE);
  EXPECT(received, 1);
  EXPECT(last_index, 2);
  EXPECT(last_data, 0xEFBEADDE);

  host("send");
  while (!(TABLE[5] & BIT(25))) {}
  EXPECT(TABLE[5], 0x03020011);
  EXPECT(TABLE[6], 0xFECA);

  pause(10);
  host("send later");
  INTWAKE = BIT(6);
  PCON = BIT(1);
  EXPECT(PCON, 0);
  return 0;
}
