import { Session } from '../dap/session';
import { command } from './arguments';
import { DAP } from './help';

export const main = command(DAP, () => {
  new Session({ now: () => performance.now() }).start(process.stdin, process.stdout);
  // The session ends the process when its client disconnects or goes away.
  return new Promise<number>(() => {});
});
