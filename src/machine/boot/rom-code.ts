import { BOOT_ROM_BASE, BOOT_ROM_SIZE } from '../memory-map';

/** The numbers of the SWIs with which the ROM's code hands work to the emulator. Each leaves in R2 where to go on. */
export const enum RomCall {
  Boot,
  Iap,
  Isp,
}

const VECTOR_TARGETS = 0x20;
const REVISION = 0x70;
const BOOT = 0x80;
const ISP = 0x100;
const ISP_WAIT = ISP + 4;
const IAP = BOOT_ROM_SIZE - 0x10;

/** Thumb addresses, with bit 0 set. */
export const ISP_ENTRY = BOOT_ROM_BASE + ISP + 1;
/** Waits until the register at R1 has one of the bits in R3, then goes to `ISP_ENTRY`. */
export const ISP_WAIT_ENTRY = BOOT_ROM_BASE + ISP_WAIT + 1;

const REVISION_D = 4;
const ARM = { loadTarget: 0xe59ff018, loadVicAddress: 0xe51ff120, swi: 0xef000000, bxR2: 0xe12fff12 };
const THUMB = { swi: 0xdf00, bxR2: 0x4710, ldrR0R1: 0x6808, tstR0R3: 0x4218, beqBack2: 0xd0fc, bBack5: 0xe7f9 };
const IRQ = 0x18;

/** A program's own vector table, when it is not at address 0. */
export interface VectorTable {
  readonly address: number;
  readonly words: readonly number[];
}

/**
 * The contents of the boot block. Its exception vectors spin, unless they stand in for a missing boot loader and
 * pass each exception on to `forwardTo`.
 */
export function romCode(forwardTo?: VectorTable): Uint8Array {
  const bytes = new Uint8Array(BOOT_ROM_SIZE).fill(0xff);
  const view = new DataView(bytes.buffer);
  const words = (at: number, ...values: number[]): void =>
    values.forEach((value, n) => view.setUint32(at + 4 * n, value, true));
  const halves = (at: number, ...values: number[]): void =>
    values.forEach((value, n) => view.setUint16(at + 2 * n, value, true));

  for (let vector = 0; vector < VECTOR_TARGETS; vector += 4) {
    words(vector, ARM.loadTarget);
    words(VECTOR_TARGETS + vector, vector === 0 ? BOOT_ROM_BASE + BOOT : (forwardTo?.address ?? 0) + vector);
  }
  // This instruction reaches the VIC only from address 0x18.
  if (forwardTo?.words[IRQ / 4] === ARM.loadVicAddress) words(IRQ, ARM.loadVicAddress);
  words(REVISION, REVISION_D);
  words(BOOT, ARM.swi | RomCall.Boot, ARM.bxR2);
  halves(ISP, THUMB.swi | RomCall.Isp, THUMB.bxR2);
  halves(ISP_WAIT, THUMB.ldrR0R1, THUMB.tstR0R3, THUMB.beqBack2, THUMB.bBack5);
  halves(IAP, THUMB.swi | RomCall.Iap, THUMB.bxR2);
  return bytes;
}
