import { once, type EventEmitter } from 'node:events';
import { InputError } from '../../formats/input-error';

export const LOOPBACK = '127.0.0.1';

/** Waits until a server or a UDP socket has its port. If it cannot have it, that is an `InputError`. */
export async function listening(server: EventEmitter, name: string, port: number): Promise<void> {
  await once(server, 'listening').catch(({ code }: NodeJS.ErrnoException) => {
    const cause =
      code === 'EADDRINUSE' ? 'another program is using it' : code === 'EACCES' ? 'permission denied' : code;
    throw new InputError(`${name} cannot be put on port ${port}: ${cause}. Choose another port.`);
  });
}
