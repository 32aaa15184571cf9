import { resolve } from 'node:path';
import type { Engine } from '../cpu/cpu';
import type { Image } from '../formats/image';
import { parseImageArgument, readImage } from '../formats/read-image';
import { chooseBoard, type BoardChoice } from './board';
import { Machine } from './machine';

export interface Setup extends BoardChoice {
  /** Each is `IMAGE[@ADDRESS]`; the main program comes first. */
  readonly images: readonly string[];
  /** What relative paths start from. */
  readonly cwd: string;
  readonly engine?: Engine;
}

/** A machine with its files and ports on the host. */
export interface OpenMachine {
  readonly machine: Machine;
  readonly images: readonly Image[];
  /** Saves what is to last, and lets go of the host. */
  close(): Promise<void>;
}

/** The one way from a user's settings to a machine. Bad input is an `InputError`. */
export async function openMachine(setup: Setup): Promise<OpenMachine> {
  const board = chooseBoard(setup);
  const images = setup.images
    .map((argument) => parseImageArgument(resolve(setup.cwd, argument)))
    .map(({ path, address }) => readImage(path, address));
  return { machine: new Machine({ board, images, engine: setup.engine }), images, close: async () => {} };
}
