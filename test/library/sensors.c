/* Reads a sensor on I2C1 and a converter on SSP0 whenever P2.10 falls, and exits on a typed digit. */
#include "../blocks/firmware/chip.h"

#define I2C ((volatile uint32_t *)0xE005C000)
#define SSP ((volatile uint32_t *)0xE0068000)
#define UART ((volatile uint32_t *)0xE000C000)
enum { CONSET, STAT, DAT, ADR, SCLH, SCLL, CONCLR };
enum { AA = 4, SI = 8, STO = 0x10, STA = 0x20, EN = 0x40 };

struct {
  int16_t temperature;
  uint16_t light;
  _Bool present;
  uint64_t total;
  float gains[2];
} volatile reading = { .total = 1ull << 60, .gains = { 0.5f, -2 } };

static uint32_t i2c(uint32_t set, uint32_t byte) {
  I2C[DAT] = byte;
  I2C[CONCLR] = (STA | AA) & ~set;
  I2C[CONSET] = set;
  I2C[CONCLR] = SI;
  while (!(I2C[CONSET] & SI)) {}
  return I2C[STAT];
}

static void measure(int channel) {
  i2c(STA, 0);
  reading.present = i2c(0, 0x48 << 1) == 0x18;
  if (reading.present) {
    i2c(0, 5), i2c(STA, 0), i2c(0, 0x48 << 1 | 1), i2c(AA, 0);
    uint32_t high = I2C[DAT];
    i2c(0, 0);
    reading.temperature = high << 8 | I2C[DAT];
  }
  I2C[CONSET] = STO, I2C[CONCLR] = SI;
  while (I2C[CONSET] & STO) {}

  FIOCLR(0) = BIT(16);
  SSP[2] = channel;
  while (SSP[3] & BIT(4)) {}
  FIOSET(0) = BIT(16);
  reading.light = SSP[2];
}

int main(void) {
  full_speed();
  route(0, 19, 3), route(0, 20, 3);
  I2C[SCLH] = I2C[SCLL] = 90, I2C[CONSET] = EN;
  route(0, 15, 2), route(0, 17, 2), route(0, 18, 2);
  FIOSET(0) = BIT(16), FIODIR(0) = BIT(16);
  SSP[0] = 8 << 8 | 11, SSP[4] = 2, SSP[1] = 2;
  route(0, 2, 1), route(0, 3, 1);
  UART[3] = 0x83, UART[0] = 117, UART[3] = 3;

  for (int turn = 1;; turn++) {
    while (FIOPIN(2) & BIT(10)) {
      if (UART[5] & 1) return UART[0] - '0';
    }
    measure(turn);
    host("measured\n");
    while (!(FIOPIN(2) & BIT(10))) {}
  }
}
