import type { Stopped } from '../events';
import type { History, Travel } from './history';

export function* goToCycle(history: History, cycle: number): Travel<Stopped> {
  yield* history.seek(cycle);
  return { reason: 'goto' };
}
