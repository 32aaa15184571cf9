import { chipSelectName } from '../../devices/kind';
import { PINS, pinsOfPackage } from '../../peripherals/pins/pin-table';
import type { Board, BoardDevice } from '../board';
import { MB, type Part } from '../parts';

/** Why a board cannot be built, and which setting of which device is to blame. */
export interface Conflict {
  readonly device: string;
  readonly setting: string;
  readonly message: string;
  /** The earlier device that has what this one wants. */
  readonly rival?: string;
}

/** These name the chip's own memories where a user chooses files for memories. */
const RESERVED_NAMES = ['flash', 'battery'];
/** Enough for every chip select, and well within the 2 GB that the CPU's arena can index. */
const MOST_MEMORY = 1280 * MB;

export function findConflict({ part, devices }: Board): Conflict | undefined {
  const owners = new Map<string, string>();
  let memory = 0;
  for (const each of devices) {
    const { name: device, kind, values } = each;
    if (RESERVED_NAMES.includes(device.toLowerCase())) {
      return {
        device,
        setting: 'type',
        message: `"${device}" names a memory of the chip. Give the device another name.`,
      };
    }
    const conflict = pinConflict(part, each) ?? chipSelectConflict(part, each) ?? clockConflict(devices, each);
    if (conflict) return conflict;
    memory += kind.memoryBytes?.(values) ?? 0;
    if (memory > MOST_MEMORY)
      return {
        device,
        setting: 'size',
        message: `"${device}" takes the board's memories past the limit of ${MOST_MEMORY / MB} MB.`,
      };
    const select = kind.chipSelect?.(values);
    const claims = { ...kind.claims?.(values), chipSelect: select ? [chipSelectName(select)] : [] };
    for (const [setting, wanted] of Object.entries(claims)) {
      for (const claim of wanted) {
        const rival = owners.get(claim);
        if (rival) return { device, setting, rival, message: `"${device}" and "${rival}" both take ${claim}.` };
        owners.set(claim, device);
      }
    }
  }
  return undefined;
}

function pinConflict(part: Part, { name: device, kind, values }: BoardDevice): Conflict | undefined {
  const present = pinsOfPackage(part.pinPackage);
  const used = new Set<string>();
  for (const [setting, { pinFunction }] of Object.entries(kind.settings)) {
    if (!pinFunction || values[setting] === undefined) continue;
    const able = PINS.filter(
      ({ name, functions }) => present.has(name) && functions.some((each) => pinFunction.test(each ?? '')),
    );
    for (const pin of [values[setting]].flat() as string[]) {
      const fault = (cause: string): Conflict => ({ device, setting, message: `"${device}" uses ${pin}${cause}.` });
      if (!able.some(({ name }) => name === pin)) {
        const cause = present.has(pin) ? `cannot be its "${setting}"` : `the ${part.name} lacks`;
        return fault(`, which ${cause}. The choices are ${ranges(able)}`);
      }
      if (used.has(pin)) return fault(' twice');
      used.add(pin);
    }
  }
  return undefined;
}

/** "P0.0 to P0.11, P0.15". */
function ranges(pins: typeof PINS): string {
  const runs: (typeof PINS)[number][][] = [];
  for (const pin of pins) {
    const last = runs.at(-1)?.at(-1);
    if (last?.port === pin.port && last.bit === pin.bit - 1) runs.at(-1)?.push(pin);
    else runs.push([pin]);
  }
  return runs.map((run) => (run.length > 1 ? `${run[0].name} to ${run[run.length - 1].name}` : run[0].name)).join(', ');
}

function chipSelectConflict(part: Part, { name: device, kind, values }: BoardDevice): Conflict | undefined {
  const select = kind.chipSelect?.(values);
  const count = select?.kind === 'static' ? part.staticBanks : part.dynamicBanks;
  if (!select || select.index < count) return undefined;
  const has = Array.from({ length: count }, (_, index) => chipSelectName({ ...select, index })).join(' and ');
  const message = `"${device}" is on ${chipSelectName(select)}, but the ${part.name} has ${has ? `only ${has}` : `no ${select.kind} chip select`}.`;
  return { device, setting: 'chipSelect', message };
}

/** Devices on one I2C bus share both of its wires. Pins of two controllers are taken for a slip. */
function clockConflict(devices: readonly BoardDevice[], { name: device, values }: BoardDevice): Conflict | undefined {
  if (values.sda === undefined) return undefined;
  const unit = (pin: unknown, line: string): string | undefined =>
    PINS.find(({ name }) => name === pin)
      ?.functions.find((each) => each?.startsWith(line))
      ?.at(-1);
  const first = devices.find((other) => other.values.sda === values.sda);
  const [data, clock] = [unit(values.sda, 'SDA'), unit(values.scl, 'SCL')];
  if (data && clock && data !== clock) {
    const message = `"${device}" has "sda" on I2C${data} and "scl" on I2C${clock}.`;
    return { device, setting: 'scl', message };
  }
  if (first?.values.scl === values.scl) return undefined;
  return { device, setting: 'scl', message: `"${device}" shares "sda" with "${first?.name}", but not "scl".` };
}
