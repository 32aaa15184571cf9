import { describe, expect, test } from 'vitest';
import type { Machine } from '../../src/machine/machine';
import { needs } from '../support/toolchain';
import { runProgram } from './bench';
import { WIRINGS } from './wirings';

/** How often a run stops to look at the registers, besides at each event. */
const LOOKS = 200;
/** How far it looks ahead when no event is due. */
const HORIZON = 1e9;

/** The registers that break what they declare, between now and the next event. Skipping polling loops counts on none. */
function undeclaredDrifts({ sim: { scheduler }, registers, chip }: Machine): string[] {
  const watched = registers.peripherals.flatMap((block) => block.registers).filter(({ drifts }) => drifts !== 'freely');
  // A polling loop has read what it waits for, and only that makes an event of a pin's edge or a counter's wrap.
  for (const port of chip.pins.portPads) port.expectEdge();
  for (const register of watched) if (register.drifts === 'up') register.read();
  const { now } = scheduler;
  const span = Math.min(scheduler.nextEventCycle - 1 - now, HORIZON);
  const looks = [0, 0.01, 0.37, 1].map((share) =>
    scheduler.lookAhead(now + Math.floor(share * Math.max(span, 0)), () => watched.map((register) => register.peek())),
  );
  const breaks = (n: number, rises: boolean) =>
    looks.some((look, i) => i > 0 && (rises ? look[n] < looks[i - 1][n] : look[n] !== looks[0][n]));
  return watched.filter(({ drifts }, n) => breaks(n, drifts === 'up')).map(({ name }) => name);
}

describe.runIf(needs('arm-none-eabi-gcc')).each(Object.entries(WIRINGS))('%s.c', (name, wiring) => {
  test('sees what the manual says in both engines, and between events registers change only as they declare', () => {
    const { cycles } = runProgram(name, wiring, 'translator');
    const drifting = new Set<string>();
    const sliced = runProgram(name, wiring, 'interpreter', (machine) => {
      for (const register of undeclaredDrifts(machine)) drifting.add(register);
      const next = Math.min(machine.sim.scheduler.nextEventCycle, machine.cycles + Math.ceil(cycles / LOOKS));
      return machine.runToCycle(Math.max(next, machine.cycles + 1));
    });
    expect([...drifting]).toEqual([]);
    expect(sliced.cycles).toBe(cycles);
  });
});
