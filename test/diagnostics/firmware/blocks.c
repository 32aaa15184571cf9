// Mistakes in setting up a block.
#include "mistakes.h"

// The test leaves the case and its argument in the battery RAM.
int main(void) {
  ((void (*)(int))REG(0xE0084000))(REG(0xE0084004));
  for (;;) PCON = 1;
}

CASE(unpowered) {
  if (!wrong) PCONP |= 1 << 22;
  REG(0xE0070018) = 5; // unpowered-peripheral
}

CASE(unrouted) {
  open_uart();
  if (wrong) PINSEL(0) = 0;
  U0DATA = 'a'; // unrouted-pin
}

CASE(legacy_gpio) {
  SCS = wrong;
  REG(0xE0028008) = 1;
  REG(0xE0028004) = 1; // gpio-mode-mismatch
}

CASE(fast_gpio) {
  SCS = !wrong;
  REG(0x3FFFC000) = 1;
  REG(0x3FFFC018) = 1; // gpio-mode-mismatch
}

// Setting the level before the pin is given to GPIO avoids a glitch.
CASE(pin_function) {
  PINSEL(4) = 1 << 2;
  FIO2DIR = 2;
  FIO2SET = 2; // gpio-pin-function
  if (!wrong) PINSEL(4) = 0;
}

CASE(unfed_pll) {
  PLLCFG = 35; // pll-not-fed
  if (!wrong) feed();
}

CASE(broken_feed) {
  PLLFEED = 0xAA;
  if (wrong) T0IR = 1; // pll-broken-feed
  else PLLFEED = 0x55;
}

// The PLL gives 8 MHz times `multiplier`.
static inline __attribute__((always_inline)) void prepare_pll(int multiplier, int divider) {
  PLLCFG = multiplier - 1;
  PLLCON = 1;
  feed();
  while (!(PLLSTAT & 1 << 26)) continue;
  REG(0xE01FC104) = divider - 1;
  PLLCON = 3;
}

CASE(pll_range) {
  prepare_pll(wrong ? 18 : 36, 72);
  feed();
}

CASE(cpu_clock) {
  prepare_pll(wrong ? 40 : 36, 4);
  feed();
}

CASE(mam_timing) {
  REG(0xE01FC004) = wrong ? 1 : 3;
  REG(0xE01FC000) = 2;
  prepare_pll(36, 6);
  feed();
}

CASE(usb_clock) {
  REG(0xE01FC108) = wrong ? 7 : 5;
  prepare_pll(36, 72);
  feed();
  PCONP |= 1u << 31;
  REG(0xFFE0CFF4) = 0x12;
  while ((REG(0xFFE0CFF8) & 0x12) != 0x12) continue;
  PINSEL(1) = 0x14000000;
  PINSEL(3) = 0x20000000;
  PINSEL(4) = 1 << 18;
  // Set Device Status: connect.
  REG(0xFFE0C210) = 0xFE0500;
  while (!(REG(0xFFE0C200) & 0x10)) continue;
  REG(0xFFE0C208) = 0x10;
  REG(0xFFE0C210) = 0x010100;
}

CASE(watchdog) {
  if (REG(0xE01FC180) & 4) return;
  REG(0xE0000004) = 20000;
  REG(0xE0000000) = 3;
  for (;;) {
    REG(0xE0000008) = 0xAA;
    REG(0xE0000008) = 0x55;
    for (volatile int i = 0; i < 1000; i++) continue;
    if (wrong) for (;;) continue; // watchdog-reset
  }
}

// UART1 talks to itself.
CASE(overrun) {
  REG(0xE001000C) = 3;
  REG(0xE0010010) = 0x10;
  for (int i = 0; i < 20; i++) {
    REG(0xE0010000) = i;
    for (volatile int j = 0; j < 100; j++) continue;
    if (!wrong) (void)REG(0xE0010000);
  }
}

// Dividing by 7 gives 8929 baud, 7% short of 9600.
CASE(baud_rate) {
  PINSEL(0) = 0x50;
  U0LCR = 0x83;
  U0DATA = wrong ? 7 : 13; // uart-baud-mismatch
  U0LCR = 3;
  U0DATA = 'a';
  U0DATA = 'b';
}

CASE(sdram) {
  if (!wrong) {
    REG(0xFFE08100) = 0x680;
    REG(0xFFE08104) = 0x303;
    REG(0xFFE08020) = 0x183;
    REG(0xFFE08020) = 0x103;
    REG(0xFFE08024) = 2;
    REG(0xFFE08020) = 0x83;
    (void)REG(0xA0033000);
    REG(0xFFE08020) = 0;
    REG(0xFFE08100) |= 1 << 19;
  }
  REG(0xA0000000) = 1; // sdram-not-ready
}

CASE(dma_memory) {
  PCONP |= 5u << 29;
  REG(0xFFE04030) = 1;
  REG(0xFFE04100) = wrong ? 0x40001000 : 0x7FD00000;
  REG(0xFFE04104) = 0x7FD00100;
  REG(0xFFE0410C) = 4 | 2 << 18 | 2 << 21 | 3 << 26;
  REG(0xFFE04110) = 1;
}

// 16 by 16 pixels on a TFT.
CASE(lcd_memory) {
  PCONP |= 1 << 20;
  PINSEL(3) = 0x05555500;
  PINSEL(4) = 0x050FFFFF;
  PINSEL(11) = 0xB;
  REG(0xFFE10004) = 15;
  REG(0xFFE10008) = 15 << 16 | 31;
  REG(0xFFE10010) = wrong ? 0x40001000 : 0x7FD00000;
  REG(0xFFE10018) = 0x82D;
}

// One frame from one descriptor.
CASE(ethernet_memory) {
  PCONP |= 1 << 30;
  PINSEL(2) = 0x50150105;
  PINSEL(3) = 5;
  REG(0xFFE00000) = 0;
  REG(0xFFE00004) = 0x31;
  REG(0xFFE00018) = 0x100;
  REG(0x7FE00000) = wrong ? 0x40001000 : 0x7FE00100;
  REG(0x7FE00004) = 1 << 30 | 59;
  REG(0xFFE0011C) = 0x7FE00000;
  REG(0xFFE00120) = 0x7FE00040;
  REG(0xFFE00124) = 1;
  REG(0xFFE00100) = 0x602;
  REG(0xFFE00128) = 1;
}

// Reading a result to clear its flags, before the converter is on, is no mistake.
CASE(adc_off) {
  PCONP |= 1 << 12;
  (void)AD0GDR;
  AD0CR = wrong ? 1 : 1 << 21 | 1 << 16 | 0xFF01;
  T0TCR = 1;
  while (T0TC < 30000) (void)AD0GDR; // adc-powered-down
}

CASE(read_only) {
  if (wrong) U0LSR = 0; // read-only-register
  // The address of U0IIR, which is read-only, is U0FCR's too.
  REG(0xE000C008) = 1;
}
