import { qemuArguments } from '../qemu';
import { lpc24xx, measure, medians, report, type Measured } from './measure';
import { computing, KINDS } from './programs';

export async function benchmarkAgainstQemu(): Promise<void> {
  const ratios: number[] = [];
  for (const kind of KINDS) {
    for (const thumb of [false, true]) {
      const elf = computing(kind, { thumb, scale: Number(process.env.BENCH_SCALE ?? 3) });
      const outputs = new Set<string>();
      const timeOf = ({ cpu, output }: Measured): number => (outputs.add(output), cpu);
      const [ours, qemu] = await medians(
        3,
        () => lpc24xx(elf).then(timeOf),
        () => measure(['qemu-system-arm', ...qemuArguments(elf)]).then(timeOf),
      );
      if (outputs.size !== 1) throw new Error(`The results of ${kind} differ:\n${[...outputs].join('')}`);
      ratios.push(ours / qemu);
      report(
        `${kind}, ${thumb ? 'Thumb' : 'ARM'}: ${ours.toFixed(2)} s, QEMU ${qemu.toFixed(2)} s`,
        (ours / qemu).toFixed(2),
      );
    }
  }
  const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  report("CPU time over QEMU's, geometric mean", mean.toFixed(2), '1.0 or less');
  report('the worst workload', Math.max(...ratios).toFixed(2), '1.5 or less');
}
