/* I2C0 as a master and as a slave, by one interrupt handler that records each status code. */
#include "chip.h"

#define I2C ((volatile uint32_t *)0xE001C000)
enum { CONSET, STAT, DAT, ADR, SCLH, SCLL, CONCLR };
enum { AA = 4, SI = 8, STO = 0x10, STA = 0x20, EN = 0x40 };

static volatile uint32_t address, received, count, done;
static volatile uint8_t codes[16];

IRQ on_i2c(void) {
  uint32_t code = codes[count++] = I2C[STAT];
  switch (code) {
    case 0x08: case 0x10: I2C[DAT] = address << 1 | (code == 0x10), I2C[CONCLR] = STA; break;
    case 0x18: I2C[DAT] = 0x40; break;
    case 0x28: I2C[CONSET] = STA; break;
    case 0x40: I2C[CONSET] = AA; break;
    case 0x50: received = I2C[DAT], I2C[CONCLR] = AA; break;
    case 0x58: received = received << 8 | I2C[DAT]; /* fall through */
    case 0x20: I2C[CONSET] = STO, done = 1; break;
    case 0x80: received = I2C[DAT]; break;
    case 0xA8: case 0xB8: I2C[DAT] = ++received; break;
    case 0xC0: done = 1; break;
  }
  I2C[CONCLR] = SI;
  VICAddress = 0;
}

static void expect_codes(const char *expected) {
  while (!done || I2C[CONSET] & STO) {}
  EXPECT(count, __builtin_strlen(expected));
  for (uint32_t i = 0; i < count; i++) EXPECT(codes[i], expected[i]);
  EXPECT(I2C[STAT], 0xF8);
  count = done = 0;
}

int main(void) {
  full_speed();
  route(0, 27, 1), route(0, 28, 1);
  I2C[SCLH] = I2C[SCLL] = 90, I2C[CONSET] = EN;
  attach(9, on_i2c, 5);

  /* Five bytes of nine bits at 100 kHz, and two STARTs. */
  address = 0x50, I2C[CONSET] = STA;
  EXPECT_NEAR(TIME_UNTIL(done), 475, 25);
  expect_codes("\x08\x18\x28\x10\x40\x50\x58");
  EXPECT(received, 0x4041);

  address = 0x51, I2C[CONSET] = STA;
  expect_codes("\x08\x20");

  I2C[ADR] = 0x2A << 1, I2C[CONSET] = AA;
  host("write and read");
  expect_codes("\x60\x80\xA0\xA8\xB8\xC0");
  pause(50);
  return 0;
}
