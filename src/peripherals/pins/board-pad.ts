import { SUPPLY_VOLTS, type Pad, type Pull } from '../../sim/pad';
import type { StateStore } from '../../sim/state';
import type { Connection, Pin } from './pin';

/** One device's connection to a pin. What it drives is saved here, and outlasts a reset of the chip. */
export class BoardPad implements Pad {
  readonly name: string;
  private readonly connection: Connection = { volts: undefined, pull: 'none' };

  constructor(
    store: StateStore,
    private readonly pin: Pin,
    owner: string,
  ) {
    this.name = pin.name;
    store.add(`pad.${owner}.${pin.name}`, {
      save: () => ({ ...this.connection }),
      restore: (data) => void Object.assign(this.connection, { volts: undefined }, data),
    });
    pin.connections.push(this.connection);
  }

  get level(): boolean {
    return this.pin.level;
  }

  get volts(): number {
    return this.pin.volts;
  }

  get duty(): number {
    return this.pin.duty;
  }

  get waveformHz(): number | undefined {
    return this.pin.signal?.waveform?.hz;
  }

  get chipDrive(): Pad['chipDrive'] {
    return this.pin.chipDrive;
  }

  get chipPull(): Pull {
    return this.pin.chipPull;
  }

  get selected(): string | undefined {
    return this.pin.functionName(this.pin.slot);
  }

  drive(level: boolean | undefined): void {
    this.driveVolts(level === undefined ? undefined : Number(level) * SUPPLY_VOLTS);
  }

  driveVolts(volts: number | undefined): void {
    if (volts === this.connection.volts) return;
    this.connection.volts = volts;
    this.apply();
  }

  pull(pull: Pull): void {
    this.connection.pull = pull;
    this.apply();
  }

  onChange(listener: (level: boolean) => void): void {
    const { port, mask } = this.pin;
    port.watch(mask, (levels) => listener((levels & mask) !== 0));
  }

  onChipChange(listener: () => void, { waveformEdges = true } = {}): void {
    this.pin.port.watchChip(this.pin.mask, listener, waveformEdges);
  }

  private apply(): void {
    this.pin.applyOutside();
    this.pin.port.update();
  }
}
