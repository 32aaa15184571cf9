import type { Width } from '../cpu/isa/instruction';
import type { Bus } from '../cpu/memory/bus';
import type { Region } from '../cpu/memory/region';
import type { DmaBus } from '../peripherals/gpdma/gpdma';

/** The GPDMA's way to the bus. It reaches the peripherals and the memory on its own AHB, but not the local bus. */
export class DmaPort implements DmaBus {
  /** Whether the write in progress on the bus is the GPDMA's. */
  writing = false;

  constructor(
    private readonly bus: Bus,
    private readonly reachesMemory: (region: Region) => boolean,
  ) {}

  read(address: number, bytes: number): number {
    return (this.bus.asDma(() => this.bus.read(address | 0, (bytes >> 1) as Width, false)) ?? 0) >>> 0;
  }

  write(address: number, bytes: number, value: number): void {
    this.writing = true;
    this.bus.asDma(() => this.bus.write(address | 0, (bytes >> 1) as Width, value | 0, false));
    this.writing = false;
  }

  reaches(address: number): boolean {
    const region = this.bus.regionAt(address | 0);
    return this.reachesMemory(region) || region.name === 'APB peripherals';
  }
}
