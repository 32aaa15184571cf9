import { expect, test } from 'vitest';
import { FEEDERS } from '../../src/views/interrupts/flags';
import { interruptsView as view } from '../../src/views/interrupts/view';
import { idleChip, runningExample } from './context';

type Context = ReturnType<typeof idleChip>;

const TIMER0 = 4;
const blockers = (context: Context, open: number) =>
  view
    .render(context, { open })
    .detail!.chain.filter(({ state }) => state === 'blocks')
    .map(({ title }) => title);

test('each link that blocks is marked, until it is mended', () => {
  const context = idleChip();
  context.write({ PCONP: context.peek('PCONP') & ~2, VICSWPriorityMask: 0x7fff });
  const links = ['TIMER0 power', 'TIMER0 enable', 'VIC enable', 'Priority', 'CPSR', 'Handler'];
  const fixes = [
    () => context.write({ PCONP: context.peek('PCONP') | 2 }),
    () => context.write({ T0MCR: 1 }),
    () => context.write({ VICIntEnable: 1 << TIMER0 }),
    () => context.write({ VICSWPriorityMask: 0xffff }),
    () => context.machine.probe.setRegister('cpsr', 0x53),
    () => context.write({ VICVectAddr4: 0x100 }),
  ];
  for (const [n, fix] of fixes.entries()) {
    expect(blockers(context, TIMER0)).toEqual(links.slice(n));
    fix();
  }
  expect(blockers(context, TIMER0)).toEqual([]);
});

test('a request names its flag, and a service that was never ended is blamed', () => {
  const context = idleChip().write({ T0MR0: 1, T0MCR: 1, T0TCR: 1, VICIntEnable: 1 << TIMER0 });
  context.machine.runFor(0.001);
  expect(view.render(context, {}).sources[TIMER0]).toMatchObject({ raw: true, state: 'pending' });
  context.machine.chip.vic.address.read();
  const { detail, nesting } = view.render(context, { open: TIMER0 });
  expect(nesting).toEqual([TIMER0]);
  expect(detail!.chain.map((link) => link.detail)).toEqual(
    expect.arrayContaining(['MR0INT', 'The handler of TIMER0 returned without writing VICAddress.']),
  );
});

test('latency runs from the request to the vector, and nested time goes to the inner source', () => {
  const context = idleChip().write({ VICIntEnable: 0b110000, VICVectPriority5: 1 });
  const { vic } = context.machine.chip;
  const { scheduler } = context.machine.sim;
  const wait = (cycles: number) => scheduler.advanceTo(scheduler.now + cycles);
  vic.raiseOnce(4);
  wait(30);
  vic.address.read();
  wait(100);
  vic.raiseOnce(5);
  vic.address.read();
  wait(1000);
  vic.address.write(0);
  wait(10);
  vic.address.write(0);
  expect(vic.timing.of(4)).toEqual({ count: 1, lastLatency: 30, worstLatency: 30, spent: 110, longest: 110 });
  expect(vic.timing.of(5)).toMatchObject({ count: 1, worstLatency: 0, spent: 1000 });
});

test("the example's timer fires each millisecond, and once more when raised by hand", () => {
  const context = runningExample();
  const count = () => view.render(context, {}).sources[TIMER0].count;
  const start = count();
  view.act(context, { channel: TIMER0, raise: true });
  context.machine.runFor(0.01);
  expect(count() - start).toBe(11);
  expect(context.peek('VICSoftInt')).toBe(0);
});

test('a FIQ that is raised by hand is taken once', () => {
  const context = idleChip().write({ VICIntSelect: 2, VICIntEnable: 2 });
  context.machine.probe.setRegister('cpsr', 0x93);
  view.act(context, { channel: 1, raise: true });
  context.machine.step();
  expect(view.render(context, {})).toMatchObject({ mode: 'FIQ', sources: { 1: { count: 1, raw: false } } });
});

test('time in FIQ runs from its entry to its return, and is not counted for the IRQ that it interrupts', () => {
  const context = idleChip().write({ VICIntSelect: 2, VICIntEnable: 2 | (1 << TIMER0), MEMMAP: 2 });
  const { machine } = context;
  const { vic } = machine.chip;
  // At the FIQ vector, in SRAM: mov r8, r8 and subs pc, lr, #4.
  machine.probe.poke(0x4000001c, new Uint8Array(Uint32Array.of(0xe1a08008, 0xe25ef004).buffer));
  machine.probe.setRegister('cpsr', 0x93);
  vic.raiseOnce(TIMER0);
  vic.address.read();
  const began = machine.cycles;
  vic.raiseOnce(1);
  machine.step();
  machine.sim.scheduler.advanceTo(machine.cycles + 1000);
  machine.step();
  expect(view.render(context, {}).nesting).toEqual([TIMER0, 1]);
  machine.step();
  vic.address.write(0);

  const { sources, nesting, detail } = view.render(context, { open: 1 });
  const [fast, slow] = [1, TIMER0].map((channel) => vic.timing.of(channel).spent);
  expect(nesting).toEqual([]);
  expect(fast).toBeGreaterThan(1000);
  expect(slow).toBeLessThan(10);
  expect(fast + slow).toBe(machine.cycles - began);
  expect(sources[1].load).toBe(fast / vic.timing.elapsed);
  expect(detail!.timing[1]).toContain(`In service: ${fast} cycles`);
});

test('every flag and enable in the table is a field of its block', () => {
  const { peripherals } = idleChip().machine.registers;
  for (const { block, enables, flags } of FEEDERS) {
    for (const [name, wanted = /./] of [...enables, ...flags]) {
      const register = peripherals.find((each) => each.name === block)?.registers.find((each) => each.name === name);
      expect(
        Object.keys(register?.fields ?? {}).filter((field) => wanted.test(field)),
        name,
      ).not.toEqual([]);
    }
  }
});
