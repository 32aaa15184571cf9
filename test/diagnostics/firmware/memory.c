// Mistakes with stacks and pointers.
#include "mistakes.h"

static volatile int depth;
static uint32_t words[4];
uint32_t task_stacks[2][128];

// Takes a little over 64 bytes for each level.
__attribute__((noinline)) static int descend(int levels) { // stack-overflow
  volatile char frame[64];
  frame[0] = levels;
  return levels > 1 ? descend(levels - 1) + frame[0] : 0;
}

__attribute__((naked, target("arm"))) static void descend_on(int levels, void *top, int (*function)(int)) {
  __asm__("push {r4, lr}; mov r4, sp; mov sp, r1; mov lr, pc; bx r2; mov sp, r4; pop {r4, lr}; bx lr");
}

CASE(into_data) {
  extern char end[];
  descend_on(wrong ? 16 : 8, end + 1024, descend);
}

CASE(task_stack) {
  descend_on(5, task_stacks[2], descend);
  descend_on(wrong ? 8 : 5, task_stacks[1], descend);
}

HANDLER deep(void) {
  T0TCR = 0;
  T0IR = 1;
  descend(depth);
  VICAddress = 0;
}

// IRQ mode has 1 kB, and below that lie 1 kB that Supervisor mode does not use, and then the program's stack.
CASE(into_program_stack) {
  depth = wrong ? 30 : 20;
  vector(TIMER0_CHANNEL, deep);
  start_ticks();
}

// The program's stack is put above IRQ mode's. Before the first interrupt it may stray there.
CASE(into_irq_stack) {
  extern char __irq_stack[];
  descend_on(10, __irq_stack + 512, descend);
  depth = 1;
  vector(TIMER0_CHANNEL, deep);
  start_ticks();
  while (T0TCR) continue;
  descend_on(wrong ? 10 : 5, __irq_stack + 512, descend);
}

__attribute__((naked, target("arm"))) static void push_in_abort_mode(int forget) {
  __asm__("msr cpsr_c, #0xD7; cmp r0, #0; movne sp, #0");
  __asm__("push {r0}"); // stack-not-set
  __asm__("msr cpsr_c, #0x1F; bx lr");
}

CASE(no_stack) {
  push_in_abort_mode(wrong);
}

__attribute__((naked, target("arm"))) void data_abort_handler(void) {
  __asm__("subs pc, lr, #4");
}

CASE(flash_store) {
  static char copy[] = "text";
  volatile char *text = wrong ? (char *)"text" : copy;
  *text = 'n'; // flash-write
}

CASE(unaligned) {
  volatile uint32_t *volatile word = (uint32_t *)((char *)words + (wrong ? 2 : 4));
  for (int i = 0; i < 5000; i++) (void)*word; // unaligned-access
}
