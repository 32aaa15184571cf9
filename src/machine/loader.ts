import type { Image } from '../formats/image';
import { InputError } from '../formats/input-error';
import type { Segment } from '../formats/segments';
import { VECTOR_CHECKSUM_OFFSET, VECTOR_TABLE_SIZE, vectorChecksum } from '../formats/vector-checksum';
import { hex } from '../sim/notation';
import type { Machine } from './machine';
import { BOOT_ROM_SIZE, SRAM_BASE } from './memory-map';

/** Puts images in memory as a flashing tool and a debugger would, and sets PC to where they start. */
export function loadImages(machine: Machine, images: readonly Image[]): void {
  const { probe, map, cpu, chip } = machine;
  for (const image of images) {
    for (const segment of image.segments) {
      checkFits(machine, image, segment);
      map.prepareForLoading(segment.address);
      probe.store(segment.address, segment.bytes);
    }
  }

  const loadsAt = (address: number): boolean =>
    images.some(({ segments }) => segments.some((segment) => segment.address === address));
  if (loadsAt(0)) {
    const checksum = new Uint32Array([vectorChecksum(probe.peek(0, VECTOR_TABLE_SIZE))]);
    if (isVectorTable(probe.peek(0, 4))) probe.store(VECTOR_CHECKSUM_OFFSET, new Uint8Array(checksum.buffer));
    return;
  }
  const [first] = images;
  if (first === undefined) return;
  const entry = first.entry ?? first.segments[0].address;
  if (loadsAt(SRAM_BASE)) chip.system.configuration.memoryMap.write(2);
  cpu.registers.cpsr |= (entry & 1) << 5;
  cpu.registers.pc = entry;
}

/** A table starts with a jump. Code that merely starts at 0 must keep its sixth word. */
function isVectorTable(reset: Uint8Array): boolean {
  return reset[3] === 0xea || (reset[3] === 0xe5 && reset[1] >> 4 === 15);
}

function checkFits({ bus, map, board }: Machine, image: Image, { address, bytes }: Segment): void {
  const region = bus.regionAt(address | 0);
  const where = `${image.name} loads ${bytes.length} bytes at ${hex(address)}`;
  if (region.bank === undefined || region === map.bootRom) {
    throw new InputError(`${where}, where the ${board.part.name} has no memory; was it built for another chip?`);
  }
  const size = region.bank.size - (region === map.flash ? BOOT_ROM_SIZE : 0);
  if ((address & region.mask) + bytes.length > size) {
    throw new InputError(`${where}, past the end of the ${board.part.name}'s ${size / 1024} kB of ${region.name}.`);
  }
}
