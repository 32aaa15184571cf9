/* A linked list that gathers two pieces, and a transfer from where the GPDMA cannot reach. */
#include "chip.h"

enum { TC_STATUS = 0x04, TC_CLEAR = 0x08, ERROR_STATUS = 0x0C, ERROR_CLEAR = 0x10 };
enum { COPY = DMA_WORDS | DMA_NEXT_SOURCE | DMA_NEXT_DESTINATION };

static volatile uint32_t finished, failed;

IRQ on_dma(void) {
  finished = finished << 4 | DMA(TC_STATUS), failed |= DMA(ERROR_STATUS);
  DMA(TC_CLEAR) = DMA(ERROR_CLEAR) = 3;
  VICAddress = 0;
}

int main(void) {
  volatile uint32_t *from = USB_RAM, *to = USB_RAM + 256, *item = USB_RAM + 512;
  full_speed();
  attach(25, on_dma, 5);
  for (int i = 0; i < 200; i++) from[i] = i;

  /* Only the item that has the I bit interrupts. */
  item[0] = (uint32_t)(from + 100), item[1] = (uint32_t)(to + 50), item[2] = 0, item[3] = COPY | BIT(31) | 50;
  start_dma(1, from, to, (uint32_t)item, COPY | 50, DMA_INTERRUPTS);
  while (!finished) {}
  EXPECT(finished, 2);
  EXPECT(DMA_BUSY, 0);
  for (int i = 0; i < 101; i++) EXPECT(to[i], i < 50 ? i : i < 100 ? i + 50 : 0);

  start_dma(0, &finished, to, 0, COPY | 1, DMA_INTERRUPTS);
  while (!failed) {}
  EXPECT(failed, 1);
  EXPECT(DMA_BUSY, 0);
  return 0;
}
