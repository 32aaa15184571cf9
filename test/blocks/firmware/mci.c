/* Starts an SD card, reads block 3 through the FIFO, writes it to block 9 by DMA and reads that back by DMA. */
#include "chip.h"

#define MCI ((volatile uint32_t *)0xE008C000)
enum { POWER, CLOCK, ARGUMENT, COMMAND, RESPONSE = 5, TIMER = 9, LENGTH, CONTROL, STATUS = 13, CLEAR, MASK, FIFO = 32 };
enum { CRC_FAIL = 1, TIME_OUT = 4, RESPONDED = 0x40, SENT = 0x80, DATA_END = 0x100, BLOCK_END = 0x400, AVAILABLE = BIT(21) };
enum { NONE = 0, SHORT = 0x40, LONG = 0xC0, BLOCK = 9 << 4 | 1, FROM_CARD = 2, BY_DMA = 8 };
enum { BURSTS = 2 << 12 | 2 << 15 | DMA_WORDS };

static volatile uint32_t ended;

IRQ on_mci(void) {
  ended = MCI[STATUS] & 0x73A;
  MCI[CLEAR] = ended;
  VICAddress = 0;
}

static uint32_t command(uint32_t index, uint32_t argument) {
  const uint32_t outcomes = CRC_FAIL | TIME_OUT | RESPONDED | SENT;
  MCI[CLEAR] = outcomes, MCI[ARGUMENT] = argument, MCI[COMMAND] = 0x400 | index;
  while (!(MCI[STATUS] & outcomes)) {}
  return MCI[STATUS] & outcomes;
}

static void await_block(void) {
  while (!ended || DMA_BUSY) {}
  EXPECT(ended, DATA_END | BLOCK_END);
  ended = 0;
}

int main(void) {
  static const uint8_t pins[] = {2, 3, 5, 6, 7, 11, 12};
  full_speed();
  PCONP |= BIT(28) | BIT(29);
  for (unsigned i = 0; i < sizeof pins; i++) route(1, pins[i], 2);
  MCI[POWER] = 3, MCI[CLOCK] = 0x100 | 23, MCI[TIMER] = 100000, MCI[MASK] = BLOCK_END | 0x3A;
  attach(24, on_mci, 5);

  EXPECT(command(0 | NONE, 0), SENT);
  EXPECT(command(8 | SHORT, 0x1AA), RESPONDED);
  EXPECT(MCI[RESPONSE], 0x1AA);
  /* The OCR comes without a CRC. */
  do {
    command(55 | SHORT, 0);
    EXPECT(command(41 | SHORT, 0x40FF8000), CRC_FAIL);
  } while (!(MCI[RESPONSE] >> 31));
  EXPECT(command(2 | LONG, 0), RESPONDED);
  command(3 | SHORT, 0);
  uint32_t card = MCI[RESPONSE] & 0xFFFF0000;
  EXPECT(command(13 | SHORT, card + 0x10000), TIME_OUT);
  command(7 | SHORT, card), command(55 | SHORT, card), command(6 | SHORT, 2);
  MCI[CLOCK] = 0x900 | 2;

  MCI[LENGTH] = 512, MCI[CONTROL] = BLOCK | FROM_CARD;
  command(17 | SHORT, 3 * 512);
  for (int i = 0; i < 128; i++) {
    while (!(MCI[STATUS] & AVAILABLE)) {}
    USB_RAM[i] = MCI[FIFO];
  }
  await_block();

  command(24 | SHORT, 9 * 512);
  start_dma(0, USB_RAM, &MCI[FIFO], 0, BURSTS | DMA_NEXT_SOURCE, 5 << 11 | 4 << 6);
  MCI[CONTROL] = BLOCK | BY_DMA;
  await_block();

  start_dma(1, &MCI[FIFO], USB_RAM + 128, 0, BURSTS | DMA_NEXT_DESTINATION, 6 << 11 | 4 << 1);
  MCI[CONTROL] = BLOCK | FROM_CARD | BY_DMA;
  EXPECT(command(17 | SHORT, 9 * 512), RESPONDED);
  await_block();
  for (int i = 0; i < 128; i++) EXPECT(USB_RAM[128 + i], USB_RAM[i]);
  return 0;
}
