import { InputError } from '../../formats/input-error';
import type { Machine } from '../../machine/machine';
import type { Register } from '../../sim/register';

/** Registers whose bits go back to 0 only through another, and how that one is named. */
const CLEARED_THROUGH: readonly (readonly [RegExp, string])[] = [
  [/^VICIntEnable$/, 'VICIntEnClr'],
  [/^VICSoftInt$/, 'VICSoftIntClear'],
  [/^(F?IO\d|I2C\dCON)SET$/, '$1CLR'],
];

export function registerNamed(machine: Machine, name: string): Register {
  const register = machine.registers.named(name);
  if (!register) throw new InputError(`This part has no register ${name}.`);
  return register;
}

/** Writes as the CPU would, but refuses a write that would be lost or reach another register. */
export function writeRegister(machine: Machine, register: Register, value: number): void {
  const { name, access, when } = register;
  const block = machine.registers.peripherals.find(({ registers }) => registers.includes(register));
  if (access === 'read-only') throw new InputError(`${name} is read-only.`);
  if (block?.power && !block.powered && !block.answersUnpowered?.(register, 'write-only')) {
    throw new InputError(`${block.name} is powered off. Set ${block.power.name} in PCONP first.`);
  }
  if (when && !when()) throw new InputError(`${name} shares its address, and another register answers there now.`);
  const bytes = new Uint8Array(4);
  new DataView(bytes.buffer).setUint32(0, value, true);
  machine.probe.poke(register.address, bytes);
}

function clearingRegister(machine: Machine, { name }: Register): Register | undefined {
  const rule = CLEARED_THROUGH.find(([pattern]) => pattern.test(name));
  return rule && registerNamed(machine, name.replace(rule[0], rule[1]));
}

/** Gives the bits under `mask` those of `value`. No flag outside them is cleared, and no command is repeated. */
export function editRegister(machine: Machine, register: Register, mask: number, value: number): void {
  const now = register.peek();
  const falling = now & mask & ~value;
  const clearer = clearingRegister(machine, register);
  if (clearer) {
    if (falling !== 0) writeRegister(machine, clearer, falling);
    if ((mask & value) !== 0) writeRegister(machine, register, mask & value);
    return;
  }
  const [oneToClear, zeroToClear, setOnly] = (['oneToClear', 'zeroToClear', 'setOnly'] as const).map((rule) =>
    register.maskOf(rule),
  );
  if ((falling & setOnly) !== 0) throw new InputError(`Only a reset clears that bit of ${register.name}.`);
  if ((~now & mask & value & (oneToClear | zeroToClear)) !== 0) {
    throw new InputError(`Only the hardware sets that flag of ${register.name}. A write can only clear it.`);
  }
  const plain = Object.keys(register.fields).length === 0 ? -1 : register.maskOf('plain');
  const kept = (now & plain & ~mask) | (zeroToClear & ~falling);
  const given = value & mask & (plain | setOnly | register.maskOf('trigger'));
  writeRegister(machine, register, kept | given | (falling & oneToClear));
}
