import { closeSync, openSync, readSync } from 'node:fs';
import { InputError } from '../../formats/input-error';
import { accessInput, checkInputFile } from '../../formats/read-file';

export const BLOCK_BYTES = 512;

/** The most that the CSD of an SDXC card can describe. */
const LARGEST_CARD = 2 ** 41;

/** What a card holds when it is first put in. The card only reads it. */
export interface BlockSource {
  /** In bytes. */
  readonly size: number;
  /** Up to 512 bytes; what is missing reads as 0. */
  readBlock(block: number): Uint8Array;
}

/** An image file, read as the firmware asks for its blocks, so that it may be of any size. */
export function openCardImage(path: string): BlockSource & { close(): void } {
  const size = checkInputFile(path, LARGEST_CARD);
  if (size < BLOCK_BYTES) {
    throw new InputError(`${path} is not a card image: it is smaller than one block of ${BLOCK_BYTES} bytes.`);
  }
  const file = accessInput(path, () => openSync(path, 'r'));
  return {
    size,
    readBlock(block) {
      const bytes = new Uint8Array(BLOCK_BYTES);
      accessInput(path, () => readSync(file, bytes, 0, BLOCK_BYTES, block * BLOCK_BYTES));
      return bytes;
    },
    close: () => closeSync(file),
  };
}
