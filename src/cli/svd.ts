import { version } from '../../package.json';
import { writeSvd } from '../formats/svd';
import { chooseBoard } from '../machine/board';
import { Machine } from '../machine/machine';
import { INTERRUPT_SOURCES } from '../peripherals/vic';
import { command } from './arguments';
import { SVD } from './help';

export const main = command(SVD, (args) => {
  const board = chooseBoard({ device: args.get('device') });
  const { peripherals, vic } = new Machine({ board, engine: 'interpreter' }).chip;
  const interrupts = INTERRUPT_SOURCES.map(([name, description], channel) => ({
    name,
    description,
    channel,
    // EINT0 belongs to the block EINT. A source that is no block, such as the debug channel, goes with the VIC.
    blocks: [...vic.requestersOf(channel), name.replace(/\d$/, ''), vic.name],
  }));
  process.stdout.write(writeSvd({ name: board.part.name, version, blocks: peripherals, interrupts }));
  return 0;
});
