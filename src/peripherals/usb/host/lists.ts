import type { Diagnostics } from '../../../sim/diagnostics';
import { hex } from '../../../sim/notation';
import type { Register } from '../../../sim/register';
import type { Transfers, Visit } from './transfers';

/** How a pass through the control or the bulk list is going. */
export type Pass = { refused: boolean; served: boolean; resting: boolean };
export const FRESH_PASS: Pass = { refused: false, served: false, resting: false };

/** The control or the bulk list. */
export interface List {
  readonly name: string;
  readonly head: Register;
  readonly current: Register;
  /** Its bits in HcControl and HcCommandStatus. */
  readonly enabled: 'CLE' | 'BLE';
  readonly filled: 'CLF' | 'BLF';
  readonly pass: Pass;
}

export interface ListPorts {
  readonly transfers: Transfers;
  readonly diagnostics: Diagnostics;
  readonly control: Register<'CLE' | 'BLE' | 'IE'>;
  readonly command: Register<'CLF' | 'BLF'>;
}

/** Finds the next endpoint that has work, and serves it. Each method gives undefined if there is none for now. */
export class Lists {
  constructor(private readonly ports: ListPorts) {}

  serve(list: List): Visit | undefined {
    const { control, command } = this.ports;
    const { current, pass } = list;
    if (!control.is(list.enabled) || pass.resting) return undefined;
    let visit = this.walk(list.name, current, false);
    if (!visit && current.value === 0 && command.is(list.filled)) {
      // The hardware would ask again at once. Waiting for the next frame spares an event for each NAK.
      pass.resting = pass.refused && !pass.served;
      pass.refused = pass.served = false;
      if (pass.resting) return undefined;
      command.set(list.filled, false);
      current.value = list.head.value;
      visit = this.walk(list.name, current, false);
    }
    if (!visit) return undefined;
    command.set(list.filled, true);
    pass[visit.outcome === 'refused' ? 'refused' : 'served'] = true;
    return visit.outcome === 'late' ? undefined : visit;
  }

  servePeriodic(current: Register): Visit | undefined {
    const visit = this.walk('periodic', current, !this.ports.control.is('IE'));
    return visit?.outcome === 'late' ? undefined : visit;
  }

  /** Leaves `current` at the endpoint to visit next: 0 at the list's end, and somewhere in the circle if it loops. */
  private walk(name: string, current: Register, endAtIsochronous: boolean): Visit | undefined {
    const { transfers } = this.ports;
    // A mark that moves on at each power of two is met again in any circle.
    for (let steps = 1, mark = 0; current.value !== 0; steps++) {
      const ed = current.value;
      if (ed === mark) {
        const message = `The USB host's ${name} list loops through the endpoint descriptor at ${hex(ed)}. End it with a NextED of 0.`;
        this.ports.diagnostics.report('usb-host-loop', message, name);
        break;
      }
      if ((steps & (steps - 1)) === 0) mark = ed;
      if (endAtIsochronous && transfers.isIsochronous(ed)) {
        current.value = 0;
        break;
      }
      const visit = transfers.visit(ed);
      if (visit.outcome !== 'late' && visit.outcome !== 'expired') current.value = transfers.next(ed);
      if (visit.outcome !== 'idle') return visit;
    }
    return undefined;
  }
}
