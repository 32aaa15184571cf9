import { parseCanFrame } from '../../formats/candump';
import { InputError } from '../../formats/input-error';
import type { Machine } from '../../machine/machine';
import type { Reading } from '../../protocol/board';
import type { TrafficModel, TrafficQuery, TrafficRow } from '../../protocol/traffic';
import { readingsOf } from '../board';
import type { View } from '../view';
import { logOf, type LoggedEntry } from './log';

const PAGE = 200;

function filterOf({ bus, search = '' }: TrafficQuery): (logged: LoggedEntry) => boolean {
  const words = search.toLowerCase().match(/\S+/g) ?? [];
  const fits = (text: string, word: string): boolean =>
    /^-./.test(word) ? !text.includes(word.slice(1)) : text.includes(word);
  return (logged) => (!bus || logged.entry.bus === bus) && words.every((word) => fits(logged.text, word));
}

function rowOf({ number, entry: { seconds, bus, direction, bytes }, decoded }: LoggedEntry): TrafficRow {
  return { number, seconds, bus, direction, length: bytes.length, summary: decoded.summary };
}

function detailsOf({ number, entry, decoded }: LoggedEntry): TrafficModel['details'] {
  const fields = Object.entries(decoded.fields).map(([name, text]) => ({ name, text }));
  return { number, fields, bytes: [...entry.bytes] };
}

/** Nothing until there is more to tell than the computer's status. */
function usbDeviceOf({ devices }: Machine): Reading[] {
  const readings = readingsOf(devices.list().find(({ type }) => type === 'usb-computer'));
  return readings.length > 1 ? readings : [];
}

export const trafficView: View<'traffic', number> = {
  rate: 5,
  attach: ({ machine }) => void logOf(machine),
  hide: ({ machine }) => logOf(machine).hide(),
  remember: ({ machine }) => machine.cycles,

  render({ machine, program }, query, lastStop) {
    const log = logOf(machine).show(program);
    const { past, dropped, missed } = log;
    const { until = Infinity, open } = query;
    const passing = past.filter(filterOf(query));
    const end = passing.findLastIndex(({ number }) => number <= until) + 1;
    const start = Math.max(0, end - PAGE);
    const page = passing.slice(start, end);
    const opened = page.find(({ number }) => number === open);
    return {
      rows: Object.fromEntries(page.map((logged) => [logged.number, rowOf(logged)])),
      earlier: start,
      later: passing.length - end,
      kept: past.length,
      dropped,
      missed,
      lastStop: lastStop === undefined ? undefined : log.numberAt(lastStop),
      details: opened && detailsOf(opened),
      usbDevice: usbDeviceOf(machine),
      sendsCan: machine.devices.canNode !== undefined,
    };
  },

  act({ machine }, action) {
    if (action.kind === 'clear') return logOf(machine).clear();
    const { canNode } = machine.devices;
    if (!canNode) throw new InputError(`The board ${machine.board.name} has no device of type can-node.`);
    canNode.send(parseCanFrame(action.frame));
  },
};
