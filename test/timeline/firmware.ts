import { readImage } from '../../src/formats/read-image';
import { chooseBoard } from '../../src/machine/board';
import { Machine } from '../../src/machine/machine';
import { compile } from '../support/toolchain';

export const BOARD = 'ea-lpc2478';

export const signalsElf = () => compile({ files: ['test/timeline/signals.c'], flags: ['-O1'] });

export const signalsMachine = () =>
  new Machine({ board: chooseBoard({ board: BOARD }), images: [readImage(signalsElf())] });
