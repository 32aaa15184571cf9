import { VECTOR_BYTES } from '../../cpu/memory/bus';
import { CpuProfile, type Routine } from '../../formats/cpuprofile';
import type { Sampler } from '../../machine/machine';
import type { Debuggee } from '../debuggee';
import { exceptionName } from '../explain/fault';
import { MachineFrame } from '../stack/machine-frame';

const SHORTEST_PERIOD = 64;
/** The period is this share of the cycles so far, so a short run is seen closely and a long one stays small. */
const RESOLUTION = 2048;
const DEEPEST = 64;
/** Its multiples spread evenly and keep step with no timer. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Looks at the call stack every so many cycles. Time that is replayed is not counted again. */
export class Profiler implements Sampler {
  readonly profile = new CpuProfile();
  cycle = 0;
  private readonly firstCycle: number;
  /** The nanosecond up to which time has been counted. */
  private counted: number;
  private readonly routines = new Map<string, Routine>();
  private readonly byAddress = new Map<number, Routine[]>();

  constructor(private readonly debuggee: Debuggee) {
    const { machine } = debuggee;
    this.firstCycle = machine.cycles;
    this.counted = machine.sim.nanoseconds.ticks;
    this.plan();
    machine.sampler = this;
  }

  sample(): void {
    const now = this.debuggee.machine.sim.nanoseconds.ticks;
    // A future that was changed in the past may have a faster clock than the one that was counted.
    if (now > this.counted) this.profile.add(this.stack(), now - this.counted);
    this.counted = now;
    this.plan();
  }

  private plan(): void {
    const { cycles } = this.debuggee.machine;
    const period = Math.max(SHORTEST_PERIOD, (cycles - this.firstCycle) / RESOLUTION);
    this.cycle = cycles + Math.round(period * (0.5 + ((this.profile.sampleCount * GOLDEN_RATIO) % 1)));
  }

  /** Outermost first. That of a handler begins at its interrupt, whatever was interrupted. */
  private stack(): Routine[] {
    if (this.debuggee.machine.dozing) return [this.routine('(idle)')];
    const stack: Routine[] = [];
    let frame: MachineFrame | undefined = MachineFrame.ofCpu(this.debuggee);
    for (let depth = 0; frame && depth < DEEPEST; depth++, frame = frame.outer) {
      const { interruptedBy } = frame;
      if (interruptedBy) stack.push(this.routine(`(${exceptionName(interruptedBy)})`));
      if (interruptedBy?.kind === 'irq' || interruptedBy?.kind === 'fiq') break;
      stack.push(...this.routinesAt(frame.address));
    }
    return stack.reverse();
  }

  /** Inlined calls first. */
  private routinesAt(address: number): Routine[] {
    const { program } = this.debuggee;
    let routines = this.byAddress.get(address);
    if (!routines) {
      routines = program.framesAt(address).map(({ scope }) => this.routine(scope.name, scope.declaration));
      if (routines.length === 0 && address < VECTOR_BYTES) routines.push(this.routine('(vectors)'));
      if (routines.length === 0) {
        routines.push(this.routine(program.nameAt(address), program.lineAt(program.entryOf(address) ?? address)));
      }
      this.byAddress.set(address, routines);
    }
    return routines;
  }

  private routine(name: string, position?: Routine['source']): Routine {
    const key = `${name} ${position?.file} ${position?.line}`;
    let routine = this.routines.get(key);
    if (!routine) {
      const file = position && (this.debuggee.program.sources.toLocal(position.file) ?? position.file);
      routine = { name, source: position && file ? { file, line: position.line } : undefined };
      this.routines.set(key, routine);
    }
    return routine;
  }
}
