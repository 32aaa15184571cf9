import type { Controller } from './controller';
import { bigEndianWord, SCR, sdStatus, switchStatus } from './identity';

/** Application commands are numbered from here, so that one number names any command. */
export const ACMD = 64;

/** The application commands that the card knows. After CMD55, any other index is a plain command. */
const APPLICATION_COMMANDS = new Set([6, 13, 22, 23, 41, 42, 51]);

/** The commands that a selected card at rest takes on either bus, and answers with its status. */
export const TRANSFER_COMMANDS: Readonly<Partial<Record<number, (card: Controller, argument: number) => void>>> = {
  6: (card, argument) => card.sendRegister(switchStatus(argument)),
  16: (card, argument) => card.setBlockLength(argument),
  17: (card, argument) => card.beginRead(argument, false),
  18: (card, argument) => card.beginRead(argument, true),
  24: (card, argument) => card.beginWrite(argument, false),
  25: (card, argument) => card.beginWrite(argument, true),
  32: (card, argument) => card.markErase('eraseFirst', argument),
  33: (card, argument) => card.markErase('eraseLast', argument),
  38: (card) => card.erase(),
  [ACMD + 13]: (card) => card.sendRegister(sdStatus(card.state.dataLines)),
  [ACMD + 22]: (card) => card.sendRegister(bigEndianWord(card.state.blocksWritten)),
  // A hint of how much to erase ahead, and the pull-up on DAT3: neither changes what a host reads.
  [ACMD + 23]: () => {},
  [ACMD + 42]: () => {},
  [ACMD + 51]: (card) => card.sendRegister(SCR),
};

/** Takes in a command's index, and gives its number. */
export function acceptCommand(card: Controller, index: number): number {
  const application = card.state.nextIsApplicationCommand && APPLICATION_COMMANDS.has(index);
  card.state.nextIsApplicationCommand = false;
  if (index !== 12) card.dropUnreadBlock();
  return application ? ACMD + index : index;
}
