/* SPI by interrupt, then SSP0 on the same pins by interrupt and by DMA. The device answers with each frame inverted. */
#include "chip.h"

#define SPI ((volatile uint32_t *)0xE0020000)
#define SSP ((volatile uint32_t *)0xE0068000)
enum { SPCR, SPSR, SPDR, SPCCR, SPINT = 7 };
enum { CR0, CR1, DR, SR, CPSR, IMSC, RIS, MIS, ICR, DMACR };

static volatile uint32_t received, count, causes;

IRQ on_spi(void) {
  EXPECT(SPI[SPSR], 0x80);
  received = received << 8 | SPI[SPDR];
  SPI[SPINT] = 1;
  if (++count < 4) SPI[SPDR] = count;
  VICAddress = 0;
}

IRQ on_ssp(void) {
  causes = causes << 4 | SSP[MIS];
  while (SSP[SR] & BIT(2)) received = SSP[DR], count++;
  SSP[ICR] = 3;
  VICAddress = 0;
}

static void route_bus(int function) { route(0, 15, function), route(0, 17, function), route(0, 18, function); }

int main(void) {
  full_speed();
  /* Both run at 100 kHz. */
  route_bus(3);
  SPI[SPCCR] = 180, SPI[SPCR] = 0xA0;
  attach(10, on_spi, 5);
  SPI[SPDR] = 0;
  EXPECT_NEAR(TIME_UNTIL(count == 4), 4 * 82, 8);
  EXPECT(received, 0xFFFEFDFC);

  /* Four frames make the FIFO half full, and the fifth is left for the time-out. */
  route_bus(2);
  attach(10, on_ssp, 5);
  count = 0;
  SSP[CR0] = 89 << 8 | BIT(7) | 11, SSP[CPSR] = 2, SSP[IMSC] = 6, SSP[CR1] = 2;
  for (int i = 0; i < 5; i++) SSP[DR] = 0x120 + i;
  EXPECT_NEAR(TIME_UNTIL(!(SSP[SR] & BIT(4))), 5 * 120, 12);
  while (count < 5) {}
  EXPECT(causes, 0x42);
  EXPECT(received, 0xEDB);

  volatile uint8_t *out = (volatile uint8_t *)USB_RAM, *in = out + 64;
  for (int i = 0; i < 37; i++) out[i] = 3 * i;
  SSP[IMSC] = SSP[CR1] = 0, SSP[CR0] = 8 << 8 | BIT(7) | 7, SSP[CR1] = 2;
  const uint32_t bursts = 1 << 12 | 1 << 15;
  start_dma(0, &SSP[DR], in, 0, 37 | bursts | DMA_NEXT_DESTINATION, DMA_FROM_PERIPHERAL | 1 << 1);
  start_dma(1, out, &SSP[DR], 0, 37 | bursts | DMA_NEXT_SOURCE, DMA_TO_PERIPHERAL | 0 << 6);
  SSP[DMACR] = 3;
  EXPECT_NEAR(TIME_UNTIL(!DMA_BUSY), 37 * 8, 4);
  for (int i = 0; i < 37; i++) EXPECT(in[i], 255 - 3 * i);
  return 0;
}
