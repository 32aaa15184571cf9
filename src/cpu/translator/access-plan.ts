import type { CachedInstruction } from '../cached-instruction';
import { bitsIn, countBits, Op, Operand, PC, Width } from '../isa/instruction';
import { AWKWARD, type Bus } from '../memory/bus';
import type { Region } from '../memory/region';

const MAX_REGIONS = 3;

/** How translated code makes an instruction's accesses, going by where they have gone so far. */
export type AccessPlan =
  /** A literal in flash. */
  | { readonly kind: 'constant'; readonly regions: readonly Region[]; readonly value: number }
  /** Straight to the arena, after a check of each region in turn. */
  | { readonly kind: 'memory'; readonly regions: readonly Region[] }
  /** A call to the one region's target. */
  | { readonly kind: 'registers'; readonly regions: readonly Region[] };

/** Undefined if the interpreter had better make them. */
export function planAccess(bus: Bus, instruction: CachedInstruction): AccessPlan | undefined {
  const { op, reached, writesMemory } = instruction;
  const regions = bitsIn(reached).map((number) => bus.regions[number]);
  if (reached & AWKWARD || regions.length > MAX_REGIONS) return undefined;
  const [first] = regions;
  if (first.bank === undefined) {
    return regions.length === 1 && (op === Op.Load || op === Op.Store) ? { kind: 'registers', regions } : undefined;
  }
  if (!regions.every((region) => (writesMemory ? region.plainToWrite : region.plainToRead))) return undefined;
  const value = first.bank.constant && !bus.watchpoints.anyRead ? literalOf(bus, instruction) : undefined;
  return value === undefined ? { kind: 'memory', regions } : { kind: 'constant', regions, value };
}

function literalOf(bus: Bus, instruction: CachedInstruction): number | undefined {
  const { op, rn, operand, width, before, up, pcValue, immediate } = instruction;
  if (op !== Op.Load || rn !== PC || operand !== Operand.Immediate || width !== Width.Word || !before) return undefined;
  return bus.peek((pcValue + (up ? immediate : -immediate)) | 0, Width.Word);
}

/** The wait states of all of an instruction's accesses to a region. */
export function waitsIn({ waits }: Region, { op, width, list }: CachedInstruction): number {
  if (op === Op.Load) return waits.read[width];
  if (op === Op.Store) return waits.write[width];
  const further = countBits(list) - 1;
  if (op === Op.LoadMultiple) return waits.read[Width.Word] + further * waits.burstRead;
  return waits.write[Width.Word] + further * waits.burstWrite;
}
