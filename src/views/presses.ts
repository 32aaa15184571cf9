import type { Machine } from '../machine/machine';
import type { Simulation } from '../sim/simulation';

/** What a finger takes, in nanoseconds. Firmware that polls or debounces would miss less. */
const LEAST_DOWN = 100e6;
const LEAST_UP = 50e6;

interface Contact {
  down: boolean;
  since: number;
  readonly waiting: { readonly down: boolean; readonly apply: () => void }[];
}

/** Draws the user's taps out in emulated time, however fast that passes, or if it stands still. */
export class Presses {
  private readonly contacts = new Map<string, Contact>();

  constructor(private readonly sim: Simulation) {}

  /** Calls `apply` once the contact has been as it is for long enough. A finger that only moves need not wait. */
  change(name: string, down: boolean, apply: () => void): void {
    const contact = this.contacts.get(name);
    // A change in the past starts another future, in which nothing is waiting.
    if (contact && !this.sim.replaying) {
      contact.waiting.push({ down, apply });
      return this.settle();
    }
    apply();
    this.contacts.set(name, { down, since: this.sim.nanoseconds.ticks, waiting: [] });
  }

  /** Drops what is waiting, for a contact that is about to be set at once. */
  forget(name: string): void {
    this.contacts.delete(name);
  }

  isDown(name: string): boolean {
    return this.contacts.get(name)?.down ?? false;
  }

  /** Makes the changes that are due. Call it between runs. In the past they wait, since one would drop the future. */
  settle(): void {
    if (this.sim.replaying) return;
    const now = this.sim.nanoseconds.ticks;
    for (const contact of this.contacts.values()) {
      contact.since = Math.min(contact.since, now);
      while (contact.waiting.length > 0) {
        const { down, apply } = contact.waiting[0];
        if (down !== contact.down) {
          if (now - contact.since < (contact.down ? LEAST_DOWN : LEAST_UP)) break;
          Object.assign(contact, { down, since: now });
        }
        contact.waiting.shift();
        apply();
      }
    }
  }
}

const presses = new WeakMap<Machine, Presses>();

export function pressesOf(machine: Machine): Presses {
  const known = presses.get(machine) ?? new Presses(machine.sim);
  presses.set(machine, known);
  return known;
}
