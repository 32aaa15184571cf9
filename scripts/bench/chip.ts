import { lpc24xx, medians, report } from './measure';
import { busyBoard, computing, KINDS } from './programs';

/** Emulated time over the whole process's CPU time. */
async function speed(seconds: number, elf: string, ...flags: string[]): Promise<number> {
  const [cpu] = await medians(3, async () => (await lpc24xx(elf, '--timeout', `${seconds}s`, ...flags)).cpu);
  return seconds / cpu;
}

const times = (factor: number): string => `${factor.toFixed(factor < 10 ? 2 : 0)} × real time`;

export async function benchmarkChip(): Promise<void> {
  for (const kind of KINDS) {
    const factor = await speed(3, computing(kind, { scale: 3, at72MHz: true }), '--engine', 'interpreter');
    report(`interpreter alone: ${kind}`, times(factor), '1');
  }
  report('10 kHz interrupt, UART traffic and LCD redraws', times(await speed(60, busyBoard())), '10');
  report('toggling a pin', times(await speed(5, computing('toggle', { at72MHz: true }))), '1');
  report(
    'a ten-minute delay that polls a timer',
    times(await speed(600, computing('delay', { at72MHz: true }))),
    '500',
  );
}
