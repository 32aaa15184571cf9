/* Priorities, nesting and FIQ, with software interrupts. Each handler leaves a digit as it begins and as it ends. */
#include "chip.h"

#define VICSoftInt REG(0xFFFFF018)
#define VICSoftIntClear REG(0xFFFFF01C)
#define VICSWPriorityMask REG(0xFFFFF024)
enum { LOW = 4, PEER = 5, HIGH = 6, FAST = 7 };

static volatile uint32_t trail;

static void note(int digit) { trail = trail << 4 | digit; }

static void raise(uint32_t channels) {
  VICSoftInt = channels;
  pause(5);
}

__attribute__((interrupt("FIQ"))) void fiq_handler(void) {
  VICSoftIntClear = BIT(FAST);
  note(0xF);
}

IRQ on_high(void) {
  VICSoftIntClear = BIT(HIGH);
  note(3);
  raise(BIT(FAST));
  note(4);
  VICAddress = 0;
}

IRQ on_peer(void) {
  VICSoftIntClear = BIT(PEER);
  note(5);
  VICAddress = 0;
}

__attribute__((used)) static void low_body(void) {
  note(1);
  raise(BIT(PEER) | BIT(HIGH));
  note(2);
}

/* Runs its body in System mode with IRQ enabled. */
IRQ on_low(void) {
  VICSoftIntClear = BIT(LOW);
  __asm__ volatile(
      "mrs r0, spsr; push {r0, lr}; msr cpsr_c, #0x1F; push {r0, lr}; bl low_body;"
      "pop {r0, lr}; msr cpsr_c, #0x92; pop {r0, lr}; msr spsr_cxsf, r0" ::: "r0", "r1", "r2", "r3", "r12", "cc", "memory");
  VICAddress = 0;
}

int main(void) {
  full_speed();
  attach(LOW, on_low, 9), attach(PEER, on_peer, 9), attach(HIGH, on_high, 2);
  VICIntSelect = VICIntEnable = BIT(FAST);

  /* A higher priority nests, an equal one waits, and FIQ breaks into any. */
  raise(BIT(LOW));
  EXPECT(trail, 0x13F425);

  trail = 0;
  VICSWPriorityMask = 0xFFFF & ~BIT(2);
  raise(BIT(HIGH) | BIT(PEER));
  EXPECT(trail, 0x5);
  VICSWPriorityMask = 0xFFFF;
  pause(20);
  EXPECT(trail, 0x53F4);
  return 0;
}
