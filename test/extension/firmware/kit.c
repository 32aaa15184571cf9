/*
 * Works an MCB2300 from a timer interrupt, beside another program's `main` (link with --wrap=main).
 * The knob shows on the display and on LEDs 0 to 6, LED 7 is lit for a quarter of the time, and the button is counted.
 * Each CAN frame is answered with the next identifier and the same data.
 */
#include "../../blocks/firmware/chip.h"

#define TIMER1(offset) REG(0xE0008000 + (offset))
#define AD0CR REG(0xE0034000)
#define AD0DR0 REG(0xE0034010)
#define CAN1(offset) REG(0xE0044000 + (offset))
#define AFMR REG(0xE003C000)

enum { RS = BIT(28), RW = BIT(29), BUTTON = BIT(10) };
#define E BIT(31)

int __real_main(void);

char title[17] = "Hello, LPC2388";
volatile unsigned presses;

static void nibble(uint32_t lines) {
  FIOCLR(1) = 15u << 24 | RS | RW;
  FIOSET(1) = lines | E;
  FIOCLR(1) = E;
}

static void put(uint32_t rs, uint8_t byte) {
  nibble(rs | (byte >> 4) << 24);
  nibble(rs | (byte & 15) << 24);
}

/* One byte a call: each row's address, then its characters. */
static void refresh_display(unsigned hundredths) {
  static unsigned at;
  char status[] = "0.00 V   Count 0";
  status[0] += hundredths / 100, status[2] += hundredths / 10 % 10, status[3] += hundredths % 10;
  status[15] += presses % 10;
  const char *row = at < 17 ? title : status;
  if (at % 17 == 0) put(0, at ? 0xC0 : 0x80);
  else put(RS, row[at % 17 - 1] ? row[at % 17 - 1] : ' ');
  at = (at + 1) % 34;
}

static void answer_can(void) {
  if (!(CAN1(0x08) & 1)) return;
  CAN1(0x30) = CAN1(0x20) & 0xC00F0000;
  CAN1(0x34) = CAN1(0x24) + 1;
  CAN1(0x38) = CAN1(0x28);
  CAN1(0x3C) = CAN1(0x2C);
  CAN1(0x04) = BIT(5) | BIT(2) | BIT(0); /* Send buffer 1, and release the receive buffer. */
}

IRQ each_millisecond(void) {
  static unsigned ticks, was_down;
  unsigned level = AD0DR0 >> 6 & 1023, down = !(FIOPIN(2) & BUTTON);
  AD0CR = BIT(24) | BIT(21) | 4 << 8 | 1;
  presses += down && !was_down;
  was_down = down;
  uint32_t leds = (BIT(level / 128) - 1) | (++ticks % 4 == 0) << 7;
  FIOSET(2) = leds;
  FIOCLR(2) = ~leds & 255;
  refresh_display((level * 330 + 511) / 1023);
  answer_can();
  TIMER1(0x00) = 1;
  VICAddress = 0;
}

int __wrap_main(void) {
  SCS |= BIT(0);
  PCONP |= BIT(12) | BIT(13);
  FIODIR(2) = 255;
  FIODIR(1) = 15u << 24 | RS | RW | E;
  /* After a reset of the chip alone, the display may be halfway through a byte. */
  nibble(3 << 24), nibble(3 << 24), nibble(3 << 24), nibble(2 << 24);
  put(0, 0x28), put(0, 0x0C), put(0, 0x06);
  route(0, 23, 1), route(0, 0, 1), route(0, 1, 1);
  CAN1(0x14) = 1 << 20 | 14 << 16 | 1; /* 500 kbit/s, once `main` has set the clock */
  CAN1(0x00) = 0;
  AFMR = 2;
  TIMER1(0x18) = 17999;
  TIMER1(0x14) = 3;
  TIMER1(0x04) = 1;
  attach(5, each_millisecond, 8);
  return __real_main();
}
