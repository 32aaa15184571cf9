import { InputError } from '../formats/input-error';
import { DEFAULT_PART, MB, partNamed, type Part } from './parts';

/** A chip and what is around it. */
export interface Board {
  readonly name: string;
  readonly part: Part;
  readonly crystalHz: number;
  readonly rtcHz: number;
  /** The UART that leads to the user's terminal: an index into `chip.uarts`. */
  readonly consoleUart: number;
  /** The size of the RAM behind each chip select. */
  readonly staticRam: readonly number[];
  readonly sdram: readonly number[];
}

export interface BoardChoice {
  /** A preset's name, or the path of a board file. */
  readonly board?: string;
  /** A part's name. */
  readonly device?: string;
}

export function chooseBoard({ board = 'generic', device }: BoardChoice = {}): Board {
  if (board !== 'generic') throw new InputError(`There is no board "${board}". The boards are: generic.`);
  const part = device === undefined ? DEFAULT_PART : partNamed(device);
  return {
    name: board,
    part,
    crystalHz: 12e6,
    rtcHz: 32768,
    consoleUart: 0,
    staticRam: new Array<number>(part.staticBanks).fill(part.staticWindow),
    sdram: [256 * MB, 64 * MB, 64 * MB, 64 * MB].slice(0, part.dynamicBanks),
  };
}
