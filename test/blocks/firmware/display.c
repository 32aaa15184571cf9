/* The EMC's static banks and SDRAM, then a double-buffered picture in that SDRAM. */
#include "chip.h"

#define EMC(offset) REG(0xFFE08000 + (offset))
#define LCD(offset) REG(0xFFE10000 + (offset))
enum { CONTROL = 0, DYNAMIC_CONTROL = 0x20, REFRESH = 0x24, DYNAMIC_CONFIG = 0x100, RAS_CAS = 0x104 };
enum { STATIC_CONFIG = 0x200, WAIT_READ = 0x20C };
enum { TIMH = 0, TIMV = 4, POL = 8, UPBASE = 0x10, CTRL = 0x18, INTMSK = 0x1C, INTSTAT = 0x24, INTCLR = 0x28, UPCURR = 0x2C };
enum { CS0 = 0x80000000, CS1 = 0x81000000, FRONT = 0xA0000000, BACK = 0xA0100000, VERTICAL_COMPARE = 8 };

static volatile uint32_t aborts, frames;

__attribute__((naked)) void data_abort_handler(void) {
  __asm__("push {r0, r1}; ldr r0, =%0; mov r1, #1; str r1, [r0]; pop {r0, r1}; subs pc, lr, #4; .ltorg" ::"i"(&aborts));
}

IRQ on_lcd(void) {
  EXPECT(LCD(INTSTAT), VERTICAL_COMPARE);
  LCD(INTCLR) = VERTICAL_COMPARE;
  frames++;
  VICAddress = 0;
}

static uint32_t time_reads(uint32_t wait) {
  EMC(WAIT_READ) = wait;
  uint32_t start = MICROSECONDS;
  for (int i = 0; i < 720; i++) REG(CS0);
  return MICROSECONDS - start;
}

static void check_static_banks(void) {
  /* From reset, CS0's addresses reach CS1. */
  REG(CS1) = 0x1111;
  EXPECT(REG(CS0), 0x1111);
  EMC(CONTROL) = 1;
  REG(CS0) = 0x2222;
  EXPECT(REG(CS1), 0x1111);

  EMC(STATIC_CONFIG) = BIT(20) | 2;
  REG(CS0) = 0x3333;
  EXPECT(aborts, 1);
  EXPECT(REG(CS0), 0x2222);
  /* 720 reads of 20 more cycles each, at 72 MHz. */
  EXPECT_NEAR(time_reads(25) - time_reads(5), 200, 2);
}

static void start_sdram(void) {
  EMC(DYNAMIC_CONFIG) = 0x680, EMC(RAS_CAS) = 0x303;
  EMC(DYNAMIC_CONTROL) = 0x183, pause(200);
  EMC(DYNAMIC_CONTROL) = 0x103, EMC(REFRESH) = 2, pause(10), EMC(REFRESH) = 35;
  EMC(DYNAMIC_CONTROL) = 0x083, REG(FRONT | 0x33 << 12);
  EMC(DYNAMIC_CONTROL) = 0, EMC(DYNAMIC_CONFIG) |= BIT(19);
}

int main(void) {
  full_speed();
  check_static_banks();
  start_sdram();
  /* 5:6:5 has red in the low bits: a red buffer, and one with green and blue pixels in turn. */
  for (int i = 0; i < 32 * 10 * 2; i += 4) REG(FRONT + i) = 0x001F001F, REG(BACK + i) = 0xF80007E0;

  PCONP |= BIT(20);
  REG(0xE002C000) |= 0x00055500, REG(0xE002C00C) |= 0x05555500, REG(0xE002C010) |= 0x050FFFFF;
  REG(0xE002C024) |= 0x0A000000, REG(0xE002C028) = 0, REG(0xE002C02C) = 5 << 1 | 1;
  /* 32 + 18 clocks a line and 10 + 10 lines, at 1 MHz. */
  LCD(TIMH) = 5 << 24 | 5 << 16 | 5 << 8 | 1 << 2, LCD(TIMV) = 4 << 24 | 4 << 16 | 1 << 10 | 9;
  LCD(POL) = 2 << 27 | 31 << 16 | 6;
  LCD(UPBASE) = FRONT, LCD(INTMSK) = VERTICAL_COMPARE;
  attach(16, on_lcd, 5);
  LCD(CTRL) = 2 << 12 | BIT(11) | BIT(5) | 6 << 1 | 1;
  while (frames < 1) {}
  EXPECT_NEAR(TIME_UNTIL(frames == 4), 3000, 2);

  /* The interrupt comes as the picture begins, so a new base waits for the next frame. */
  LCD(UPBASE) = BACK;
  pause(100);
  EXPECT_NEAR(LCD(UPCURR), FRONT + 2 * 64, 64);
  host("look");
  while (frames < 5) {}
  host("look");
  return 0;
}
