import { InputError } from '../../formats/input-error';
import type { Debuggee } from '../debuggee';
import { FreeRtos } from './freertos';
import type { Kernel } from './kernel';
import { MachineFrame } from './machine-frame';
import { Rtx } from './rtx';

/** The only thread while no RTOS runs. It always means whatever has the CPU. */
const CPU_THREAD = 1;

export interface Thread {
  readonly id: number;
  readonly name: string;
  readonly hasCpu: boolean;
  top(): MachineFrame;
}

/** The CPU, or an RTOS's tasks. A task keeps its id. */
export class Threads {
  private readonly kernel: Kernel | undefined;
  private readonly ids = new Map<number, number>();

  constructor(private readonly debuggee: Debuggee) {
    this.kernel = FreeRtos.find(debuggee) ?? Rtx.find(debuggee);
  }

  /** The one that has the CPU comes first. */
  all(): Thread[] {
    const onCpu = (): MachineFrame => MachineFrame.ofCpu(this.debuggee);
    const tasks = this.kernel?.tasks() ?? [];
    if (tasks.length === 0) return [{ id: CPU_THREAD, name: 'CPU', hasCpu: true, top: onCpu }];
    return tasks.map(({ block, name, state, priority, savedFrame }) => {
      const id = this.ids.get(block) ?? CPU_THREAD + 1 + this.ids.size;
      this.ids.set(block, id);
      const hasCpu = state === 'running';
      return { id, name: `${name} (${state}, priority ${priority})`, hasCpu, top: hasCpu ? onCpu : savedFrame };
    });
  }

  find(id = CPU_THREAD): Thread {
    const threads = this.all();
    const thread = id === CPU_THREAD ? threads[0] : threads.find((each) => each.id === id);
    if (!thread) throw new InputError('That task no longer exists.');
    return thread;
  }
}
