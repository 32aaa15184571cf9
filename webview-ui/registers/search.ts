import type { BlockFacts, RegisterFacts } from '../../src/protocol/registers';

/** Whether a register answers a search: by part of its name, its block's, a field's or its description, or by address. */
export function searchFor(text: string): (register: RegisterFacts, block: BlockFacts) => boolean {
  const wanted = text.trim().toLowerCase();
  const has = (candidate: string): boolean => candidate.toLowerCase().includes(wanted);
  const digits = wanted.replace(/^0x|[_\s]/g, '');
  const isAddress = /^[\da-f]+$/.test(digits) && (wanted.startsWith('0x') || digits.length >= 4);
  const isAt = (address: number): boolean =>
    digits.length === 8 ? Number.parseInt(digits, 16) >>> 2 === address >>> 2 : address.toString(16).startsWith(digits);
  return ({ name, address, description, fields }, block) =>
    has(name) ||
    has(block.name) ||
    (isAddress && isAt(address)) ||
    (wanted.length > 2 && (has(description) || fields.some((field) => has(field.name))));
}
