import type { MachineFrame } from './machine-frame';

export interface Task {
  /** The address of its control block. */
  readonly block: number;
  readonly name: string;
  readonly priority: number;
  /** `running` for the one that has the CPU, and otherwise in the kernel's own terms. */
  readonly state: string;
  /** Where it was switched out. */
  savedFrame(): MachineFrame;
}

/** An RTOS, as its data in the program's memory shows it. */
export interface Kernel {
  /** The running one first; none until the scheduler has started. */
  tasks(): Task[];
}
