/* Timers and PWM. The test wires MAT0[0] and PWM1[2] to timer 2's capture inputs. */
#include "chip.h"

enum { IR, TCR, TC, PR, PC, MCR, MR0, MR1, MR2, MR3, CCR, CR0, CR1, EMR = 15, PCR = 19, LER, CTCR = 28 };
#define T0 ((volatile uint32_t *)0xE0004000)
#define T1 ((volatile uint32_t *)0xE0008000)
#define T2 ((volatile uint32_t *)0xE0070000)
#define PWM1 ((volatile uint32_t *)0xE0018000)

static volatile uint32_t ticks, periods, edges, times[8];

IRQ on_tick(void) {
  T0[IR] = 1;
  ticks++;
  VICAddress = 0;
}

IRQ on_period(void) {
  PWM1[IR] = 1;
  periods++;
  VICAddress = 0;
}

IRQ on_capture(void) {
  uint32_t flags = T2[IR];
  T2[IR] = flags;
  if (edges < 8) times[edges++] = flags & BIT(4) ? T2[CR0] : T2[CR1];
  VICAddress = 0;
}

/* Captures both edges of the PWM from the start of a period on. */
static void expect_pulse(uint32_t high, uint32_t period) {
  periods = 0;
  while (periods < 2) {}
  while (FIOPIN(0) & BIT(5)) {}
  edges = 0;
  while (edges < 3) {}
  EXPECT(times[1] - times[0], high);
  EXPECT(times[2] - times[0], period);
}

int main(void) {
  full_speed();
  PCONP |= BIT(22);
  route(1, 28, 3), route(0, 4, 3), route(2, 1, 1), route(0, 5, 3);
  attach(4, on_tick, 3), attach(26, on_capture, 2), attach(8, on_period, 3);

  /* Stop on match clears the enable bit. */
  T1[PR] = 17, T1[MR0] = 700, T1[MCR] = 4, T1[TCR] = 1;
  EXPECT_NEAR(TIME_UNTIL(!(T1[TCR] & 1)), 700, 2);
  EXPECT(T1[TC], 700);

  /* With reset on match, a period is (PR + 1) * (MR + 1) clocks, and a toggling output has twice that. */
  T2[CCR] = 5, T2[TCR] = 1;
  T0[PR] = 2, T0[MR0] = 599, T0[MCR] = 3, T0[EMR] = 3 << 4, T0[TCR] = 1;
  EXPECT_NEAR(TIME_UNTIL(ticks == 10), 1000, 3);
  EXPECT(times[2] - times[1], 3600);

  /* In counter mode, timer 2 counts that output's falling edges. */
  T2[CCR] = 0, T2[TCR] = 2, T2[CTCR] = 2, T2[TCR] = 1;
  while (ticks < 30) {}
  EXPECT(T2[TC], 10);
  T0[TCR] = 0, T2[CTCR] = 0, T2[CCR] = 7 << 3;

  PWM1[MR0] = 1800, PWM1[MR2] = 450, PWM1[MCR] = 3, PWM1[PCR] = BIT(10), PWM1[LER] = 5, PWM1[TCR] = 9;
  expect_pulse(450, 1800);
  /* A new match value waits for its latch bit. */
  PWM1[MR2] = 900;
  expect_pulse(450, 1800);
  PWM1[LER] = 4;
  expect_pulse(900, 1800);
  EXPECT(PWM1[LER], 0);
  /* With two edges, match 1 sets the output and match 2 clears it. */
  PWM1[MR1] = 300, PWM1[LER] = 2, PWM1[PCR] |= BIT(2);
  expect_pulse(600, 1800);
  return 0;
}
