import type { WatchHit, Watchpoint } from '../../cpu/memory/watchpoints';
import { InputError } from '../../formats/input-error';
import { Emitter } from '../../sim/emitter';
import type { Debuggee } from '../debuggee';
import type { Remark } from '../events';
import { MachineFrame } from '../stack/machine-frame';
import type { Context } from '../values/target';
import type { Breakpoint, BreakpointRequest } from './breakpoint';
import { place, type Placement } from './placement';
import { Trigger } from './trigger';

type Placed = Breakpoint & Placement & { readonly trigger?: Trigger };

/** The user's breakpoints. They are kept by address and not in memory, so they outlast resets and copied code. */
export class Breakpoints {
  /** A restart has placed a breakpoint anew. */
  readonly changed = new Emitter<Breakpoint>();
  private readonly groups = new Map<string, Placed[]>();
  private byAddress = new Map<number, Placed[]>();
  private watching: Placed[] = [];
  private temporary: readonly number[] = [];
  private nextId = 1;

  constructor(
    private debuggee: Debuggee,
    private readonly remark: (remark: Remark) => void,
  ) {}

  /** Replaces one group, such as a file's, and answers in the same order. An unchanged one keeps its id and count. */
  replace(group: string, requests: readonly BreakpointRequest[]): Breakpoint[] {
    const old = [...this.inGroup(group)];
    const placed = requests.map((request) => {
      const index = old.findIndex((other) => JSON.stringify(other.request) === JSON.stringify(request));
      return index < 0 ? this.place(request, this.nextId++) : old.splice(index, 1)[0];
    });
    this.groups.set(group, placed);
    this.install();
    return placed;
  }

  inGroup(group: string): readonly Breakpoint[] {
    return this.groups.get(group) ?? [];
  }

  /** Places them all in a new machine and program. */
  moveTo(debuggee: Debuggee): void {
    this.debuggee = debuggee;
    this.temporary = [];
    for (const [group, old] of this.groups) {
      this.groups.set(
        group,
        old.map(({ request, id }) => this.place(request, id)),
      );
    }
    this.install();
    for (const breakpoint of [...this.groups.values()].flat()) this.changed.emit(breakpoint);
  }

  /** Where the step in progress wants the CPU to stop as well. */
  setTemporary(addresses: readonly number[]): void {
    this.temporary = addresses;
    this.debuggee.machine.cpu.setBreakpoints([...this.byAddress.keys(), ...addresses]);
  }

  /** Puts them back in a machine in which a search of the past has used its own. */
  reinstall(): void {
    this.setTemporary(this.temporary);
  }

  isAt(address: number): boolean {
    return this.byAddress.has(address);
  }

  /** Counts a hit on those at an address, and gives the ones that stop. */
  hitAt(address: number): Breakpoint[] {
    return (this.byAddress.get(address) ?? []).filter((breakpoint) => this.hit(breakpoint));
  }

  /** Counts an access, and gives the data breakpoint if it stops. */
  hitBy({ watchpoint }: WatchHit): Breakpoint | undefined {
    return this.watching.find((breakpoint) => breakpoint.watchpoint === watchpoint && this.hit(breakpoint));
  }

  private hit({ trigger }: Placed): boolean {
    const { debuggee } = this;
    const { program, machine, target } = debuggee;
    const { pc } = machine.cpu.registers;
    const context = (): Context => ({
      target,
      frame: MachineFrame.ofCpu(debuggee).in(program.ask((image) => image.scopeAt(pc))),
    });
    return trigger?.hit(context, (text) => this.remark({ text, position: program.localPosition(pc) })) ?? false;
  }

  private place(request: BreakpointRequest, id: number): Placed {
    const { program, target } = this.debuggee;
    try {
      const placement = place(this.debuggee, request);
      const trigger = new Trigger(request);
      for (const address of placement.addresses.slice(0, 1)) {
        trigger.condition?.check(
          target,
          program.ask((image) => image.scopeAt(address)),
        );
      }
      return { id, request, trigger, ...placement };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { id, request, addresses: [], problem: error.message };
    }
  }

  private install(): void {
    const all = [...this.groups.values()].flat();
    this.byAddress = new Map();
    for (const breakpoint of all) {
      for (const address of new Set(breakpoint.addresses)) {
        this.byAddress.set(address, [...(this.byAddress.get(address) ?? []), breakpoint]);
      }
    }
    this.setTemporary(this.temporary);

    // Setting watchpoints throws away all translated code.
    const watching = all.filter(({ watchpoint }) => watchpoint);
    if (watching.length === this.watching.length && watching.every((each, i) => each === this.watching[i])) return;
    this.watching = watching;
    this.debuggee.machine.bus.watchpoints.set(watching.map(({ watchpoint }) => watchpoint as Watchpoint));
  }
}
