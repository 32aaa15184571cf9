/* 16-bit stereo: sixteen frames in by interrupt, then the same frames out by DMA. */
#include "chip.h"

#define I2S ((volatile uint32_t *)0xE0088000)
enum { DAO, DAI, TXFIFO, RXFIFO, STATE, DMA1, DMA2, IRQ_SETUP, TXRATE, RXRATE };
enum { STEREO_16 = 15 << 6 | 1, STOP = 8 };

static volatile uint32_t count;

IRQ on_i2s(void) {
  while (I2S[STATE] >> 8 & 0xFF) USB_RAM[count++] = I2S[RXFIFO];
  VICAddress = 0;
}

int main(void) {
  full_speed();
  PCONP |= BIT(27);
  for (int pin = 4; pin <= 9; pin++) route(0, pin, 1);
  /* A bit clock of 1 MHz makes a frame 32 us. */
  I2S[TXRATE] = I2S[RXRATE] = 17;
  I2S[IRQ_SETUP] = 4 << 8 | 1;
  attach(31, on_i2s, 5);
  I2S[DAI] = STEREO_16;
  EXPECT_NEAR(TIME_UNTIL(count == 16), 16 * 32 + 16, 20);
  I2S[DAI] = STEREO_16 | STOP;

  I2S[DMA1] = 4 << 16 | 2;
  start_dma(0, USB_RAM, &I2S[TXFIFO], 0, 16 | 1 << 12 | 1 << 15 | DMA_WORDS | DMA_NEXT_SOURCE, DMA_TO_PERIPHERAL | 5 << 6);
  I2S[DAO] = STEREO_16;
  EXPECT_NEAR(TIME_UNTIL(!DMA_BUSY && !(I2S[STATE] >> 16)), 16 * 32, 34);
  pause(64);
  return 0;
}
