import type { BusTarget, Polling } from '../sim/bus-target';
import type { Diagnostics } from '../sim/diagnostics';
import { hex } from '../sim/notation';

/** A chip select with nothing behind it. The EMC cannot tell, so nothing aborts; the data lines rest high. */
export class OpenBus implements BusTarget {
  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly select: string,
  ) {}

  read(address: number): number {
    this.report(address, 'read');
    return -1;
  }

  write(address: number): void {
    this.report(address, 'written');
  }

  peek(): number {
    return -1;
  }

  polling(): Polling {
    return 'steady';
  }

  private report(address: number, verb: string): void {
    const message = (): string =>
      `${hex(address)} ${verb}, but the board has nothing on ${this.select}. Choose another board, or add the memory in a board file.`;
    if (verb === 'read') this.diagnostics.reportOnce('empty-chip-select', message, this.select);
    else this.diagnostics.report('empty-chip-select', message, this.select);
  }
}
