import { existsSync, readdirSync } from 'node:fs';
import { expect } from 'vitest';

const entries = (folder: string) => (existsSync(folder) ? readdirSync(folder).length : 0);

/** What the process holds of the host. A count that the system does not show is 0. */
export const held = () => ({
  descriptors: entries('/dev/fd'),
  threads: entries('/proc/self/task'),
  sockets: process.getActiveResourcesInfo().filter((kind) => /TCP|UDP/.test(kind)).length,
});

export type Held = ReturnType<typeof held>;

/** Waits until no count is above `before`. A leak is a rise that lasts: one reading can catch something closing. */
export async function expectNoMoreHeld(before: Held) {
  const risen = () => Object.entries(held()).filter(([kind, count]) => count > before[kind as keyof Held]);
  await expect.poll(risen, { timeout: 10_000, message: `held before: ${JSON.stringify(before)}` }).toEqual([]);
}
