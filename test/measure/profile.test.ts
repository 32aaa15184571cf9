import { describe, expect, test } from 'vitest';
import { fixture } from '../dap/client';
import { compile, needs } from '../support/toolchain';
import { open } from './open';

/** Microseconds by stack, such as `main;work`. */
function timeByStack(text: string) {
  const { nodes, samples, timeDeltas } = JSON.parse(text);
  const paths = new Map<number, string[]>([[nodes[0].id, []]]);
  for (const { id, children } of nodes) {
    for (const child of children) {
      paths.set(child, [...paths.get(id)!, nodes.find((node: any) => node.id === child).callFrame.functionName]);
    }
  }
  const times: Record<string, number> = {};
  samples.forEach((id: number, index: number) => {
    const path = paths.get(id)!.join(';');
    times[path] = (times[path] ?? 0) + (timeDeltas[index + 1] ?? 0);
  });
  return times;
}

// Timer 0 counts at 1 MHz. Of each 10 ms, the handler takes 1, `light` 2, `heavy` 4, and the rest is idle.
const PROGRAM = `
#include "${fixture('chip.h')}"
void until(unsigned count) { while (T0TC < count) {} }
void light(void) { until(3000); }
void heavy(void) { until(7000); }
__attribute__((interrupt("IRQ"), target("arm"))) void tick(void) { T0IR = 1; while (T0TC > 9000) {} until(1000); VICAddress = 0; }
int main(void) {
  start_timer(9999, tick);
  for (;;) { light(); heavy(); REGISTER(0xE01FC0C0) = 1; }
}`;

describe.runIf(needs('arm-none-eabi-gcc'))('the profile', () => {
  const build = () => compile({ sources: { 'main.c': PROGRAM }, flags: ['-Og', '-fno-inline'] });

  test('gives each stack its share, with interrupts and idle time apart', async () => {
    const { machine, measurements } = await open(build());
    machine.runFor(0.015);
    measurements.startProfile();
    machine.runFor(0.1);
    const times = timeByStack(measurements.profile()!);
    const share = (root: string) =>
      Object.entries(times).reduce((sum, [path, time]) => sum + (path.startsWith(root) ? time / 1e5 : 0), 0);
    const shares = { 'main;light': 0.2, 'main;heavy': 0.4, '(IRQ: TIMER0)': 0.1, '(idle)': 0.3 };
    for (const [root, expected] of Object.entries(shares)) expect(Math.abs(share(root) - expected)).toBeLessThan(0.01);
    expect(Object.keys(times)).toEqual(expect.arrayContaining(['main;heavy;until', '(IRQ: TIMER0);tick;until']));
    expect(Object.keys(times).filter((path) => path.includes('main') && path.includes('tick'))).toEqual([]);
  });

  test('neither it, nor coverage, nor a trace changes the run', async () => {
    const elf = compile({ files: [fixture('interrupts.c')], flags: ['-O2'] });
    const [plain, measured] = [await open(elf), await open(elf)];
    measured.measurements.startProfile();
    measured.measurements.startCoverage();
    for (const seconds of [0.02, 0.1]) {
      plain.machine.runUntil(seconds);
      measured.history.runUntil(seconds);
      measured.measurements.trace();
    }
    expect(measured.machine.save()).toEqual(plain.machine.save());
  });

  test('time that is replayed counts once', async () => {
    const { history, measurements } = await open(build());
    measurements.startProfile();
    history.runUntil(0.01);
    history.goTo(1000);
    history.runUntil(0.02);
    expect(JSON.parse(measurements.profile()!).endTime / 1000).toBeCloseTo(20, 0);
  });
});
