import { resolve } from 'node:path';
import type { Engine } from '../cpu/cpu';
import type { Image } from '../formats/image';
import { parseImageArgument, readImage } from '../formats/read-image';
import { chooseBoard, type BoardChoice } from './board';
import { Machine } from './machine';
import { attachSemihosting } from './semihosting/folder-host';

export interface Setup extends BoardChoice {
  /** Each is `IMAGE[@ADDRESS]`; the main program comes first. */
  readonly images: readonly string[];
  /** What relative paths start from. */
  readonly cwd: string;
  readonly engine?: Engine;
  /** An image file or a folder, for the board's card slot. Without it the slot is empty. */
  readonly sdCard?: string;
  /** Whether what firmware writes to the card goes back to its image file. */
  readonly saveSdCard?: boolean;
  /** Files that keep memories from run to run, by `flash`, `battery` or the name of a memory chip on the board. */
  readonly memoryFiles?: Readonly<Record<string, string>>;
  /** WAV files for what the DAC and the I2S transmitter put out. */
  readonly dacFile?: string;
  readonly i2sFile?: string;
  /** Loopback TCP ports by UART, such as `{ uart1: 5000 }`. Port 0 takes any that is free. */
  readonly uartPorts?: Readonly<Record<string, number>>;
}

/** A machine with its files and ports on the host. */
export interface OpenMachine {
  readonly machine: Machine;
  readonly images: readonly Image[];
  /** The TCP port that each of `uartPorts` listens on. */
  readonly uartPorts: Readonly<Record<string, number>>;
  /** Saves what is to last, and lets go of the host. */
  close(): Promise<void>;
}

/** The one way from a user's settings to a machine. Bad input is an `InputError`. */
export async function openMachine(setup: Setup): Promise<OpenMachine> {
  const board = chooseBoard(setup);
  const images = setup.images
    .map((argument) => parseImageArgument(resolve(setup.cwd, argument)))
    .map(({ path, address }) => readImage(path, address));
  const machine = new Machine({ board, images, engine: setup.engine });
  const closeSemihostedFiles = attachSemihosting(machine, setup.cwd, images);
  return {
    machine,
    images,
    uartPorts: {},
    close: async () => closeSemihostedFiles(),
  };
}
