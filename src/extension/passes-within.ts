import { setTimeout as sleep } from 'node:timers/promises';

/** Polls for a state of the workbench that its commands do not wait for, and says whether it came. */
export async function passesWithin(
  { limitMs, everyMs }: { readonly limitMs: number; readonly everyMs: number },
  check: () => boolean | PromiseLike<boolean>,
): Promise<boolean> {
  for (let waited = 0; waited < limitMs; waited += everyMs) {
    if (await check()) return true;
    await sleep(everyMs);
  }
  return false;
}
