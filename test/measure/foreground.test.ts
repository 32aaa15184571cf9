import { describe, expect, test, vi } from 'vitest';
import { Client } from '../dap/client';
import { needs } from '../support/toolchain';

async function stoppedInMain(keepInterruptsRunning = true) {
  const client = await Client.debug('interrupts.c', ['-O0'], { keepInterruptsRunning });
  await client.runTo('b');
  const { machine, program } = client.debug;
  const ticks = () => machine.probe.peekWord(program.symbolNamed('ticks')!.address)!;
  const core = () => [
    machine.cpu.registers.cpsr,
    ...Array.from({ length: 16 }, (_, n) => machine.cpu.registers.get(n)),
  ];
  const passes = async (count: number) => {
    const until = ticks() + count;
    await vi.waitFor(() => expect(ticks()).toBeGreaterThan(until), { timeout: 20_000, interval: 5 });
  };
  return { client, machine, ticks, core, passes };
}

describe.runIf(needs('arm-none-eabi-gcc'))('keepInterruptsRunning', () => {
  test('handlers go on at a stop while the frame stands still, and a step goes on from it', async () => {
    const { client, core, passes } = await stoppedInMain();
    const [registers, [{ line }]] = [core(), await client.stack()];
    await passes(50);
    expect(core()).toEqual(registers);
    expect(await client.stack()).toMatchObject([{ name: 'main', line }]);
    await client.go('next');
    expect(await client.stack()).toMatchObject([{ name: 'main', line: line + 1 }]);
  });

  test('a breakpoint in a handler stops everything, and replay comes to the same state', async () => {
    const { client, machine, passes } = await stoppedInMain();
    await passes(20);
    await client.go('next');
    await passes(20);
    const from = client.events.length;
    await client.breakAt('tick');
    await client.until(() => client.events.slice(from).find(({ event }) => event === 'stopped'));
    expect((await client.stack())[0].name).toBe('count_tick');
    expect(machine.foreground.halted).toBe(false);

    const { history } = client.debug;
    const present = machine.save();
    history.goTo(0);
    await client.breakAt();
    while (history.inPast) history.replayTo(history.end);
    expect(machine.save()).toEqual(present);
  });

  test('without it, nothing is halted apart', async () => {
    const { client, machine } = await stoppedInMain(false);
    const { cycles } = machine;
    await client.stack();
    expect([machine.foreground.halted, machine.cycles]).toEqual([false, cycles]);
  });
});
