// Mistakes in handlers, and in waiting.
#include "mistakes.h"

static volatile int mistaken, ticks;

HANDLER forgetful(void) { // vic-not-acknowledged
  T0IR = 1;
  if (!mistaken) VICAddress = 0;
}

CASE(unacknowledged) {
  mistaken = wrong;
  vector(TIMER0_CHANNEL, forgetful);
  start_ticks();
}

HANDLER slow(void) {
  T0IR = 1;
  for (volatile int i = 0; i < 10000; i++) continue;
  VICIntEnClr = 1 << TIMER0_CHANNEL;
  VICAddress = 0;
}

CASE(slow_handler) {
  vector(TIMER0_CHANNEL, slow);
  start_ticks();
}

HANDLER tick(void) { // interrupt-not-cleared
  T0IR = mistaken ? 2 : 1;
  if (++ticks == 200) VICIntEnClr = 1 << TIMER0_CHANNEL;
  VICAddress = 0;
}

CASE(uncleared) {
  mistaken = wrong;
  vector(TIMER0_CHANNEL, tick);
  start_ticks();
}

// The FIFO empties faster than this fills it, so the request stands throughout.
HANDLER refill(void) { // interrupt-not-cleared
  if (!mistaken) REG(0xE0068008) = ticks;
  (void)REG(0xE006800C);
  if (++ticks == 300) VICIntEnClr = 1 << 10;
  VICAddress = 0;
}

CASE(hungry_fifo) {
  mistaken = wrong;
  PINSEL(0) = 2u << 30;
  PINSEL(1) = 0x28;
  REG(0xE0068000) = 3;
  REG(0xE0068010) = 2;
  REG(0xE0068004) = 2;
  REG(0xE0068014) = 8;
  vector(10, refill);
}

HANDLER pin_held(void) { // interrupt-not-cleared
  if (!mistaken) REG(0xE01FC140) = 2;
  if (++ticks == 300) VICIntEnClr = 1 << 15;
  VICAddress = 0;
}

// EINT1 is made active for as long as its pin is high, which the pull-up keeps it.
CASE(held_level) {
  mistaken = wrong;
  PINSEL(4) = 1 << 22;
  REG(0xE01FC14C) = 2;
  vector(15, pin_held);
}

// The vector may come after the enabling, as long as it comes before the interrupt.
CASE(no_vector) {
  VICIntEnable = 1 << TIMER0_CHANNEL; // vic-no-vector
  if (!wrong) VICVectAddr(TIMER0_CHANNEL) = (uint32_t)tick;
  start_ticks();
}

CASE(lpc214x_lock) {
  uint32_t locked = wrong ? 1 << 10 : 1 << 26;
  PLLCFG = 35;
  PLLCON = 1;
  feed();
  while (!(PLLSTAT & locked)) continue; // stuck-polling
}

__attribute__((noinline)) static int is_ready(void) {
  return SCS >> 6 & 1; // stuck-polling
}

CASE(oscillator_off) {
  if (!wrong) SCS = 1 << 5;
  while (!is_ready()) continue;
}

CASE(timer_stopped) {
  T0TCR = !wrong;
  while (T0TC < 1000000) continue; // stuck-polling
}

CASE(no_conversion) {
  PCONP |= 1 << 12;
  AD0CR = 1 << 21 | !wrong << 24 | 1;
  while (!(AD0GDR >> 31)) continue; // stuck-polling
}

CASE(no_register) {
  while (!(REG(wrong ? 0xE01FC0A8 : 0xE01FC0C4) & 1 << 3)) continue; // stuck-polling
}

CASE(never_enabled) {
  VICVectAddr(TIMER0_CHANNEL) = (uint32_t)tick;
  VICIntEnable = !wrong << TIMER0_CHANNEL;
  start_ticks();
  while (ticks < 100) continue; // stuck-polling
}

// The flag is the second byte of a word.
__asm__(".pushsection .bss; .balign 4; neighbour: .byte 0; .size neighbour, 1; done: .byte 0; .size done, 1; .popsection");

CASE(byte_flag) {
  extern volatile char done;
  VICVectAddr(TIMER0_CHANNEL) = (uint32_t)tick;
  VICIntEnable = !wrong << TIMER0_CHANNEL;
  start_ticks();
  while (wrong && !done) continue; // stuck-polling
}

CASE(wait_for_key) {
  open_uart();
  while (!(U0LSR & 1)) continue;
}

CASE(wait_for_button) {
  while (FIO2PIN & 1 << 10) continue;
}

CASE(wait_with_timer) {
  T0TCR = 1;
  while (!(SCS & 1 << 6) && T0TC < 1000000) continue;
}

CASE(wait_with_ticks) {
  vector(TIMER0_CHANNEL, tick);
  start_ticks();
  while (!(SCS & 1 << 6) && ticks < 100) continue;
}
