import { Emitter } from '../sim/emitter';
import { NO_WAITS } from '../sim/wait-states';
import { CachedInstruction } from './cached-instruction';
import { Width } from './isa/instruction';
import type { Bus } from './memory/bus';

const FRONT_SIZE = 1 << 15;
/** Past this many instructions the cache starts afresh, which bounds its memory. A flash full of ARM code fits. */
const CAPACITY = 140_000;
/** No instruction has this key. */
const NOWHERE = new CachedInstruction(2, undefined, NO_WAITS);

/** Every instruction that has run, decoded, for as long as the memory under it stays the same. */
export class CodeCache {
  /** Fires when everything has been forgotten. */
  readonly cleared = new Emitter();
  /** While coverage is on, the outcomes of the instructions that have been forgotten, by key. */
  private pastOutcomes: Map<number, number> | undefined;
  private readonly front = new Array<CachedInstruction>(FRONT_SIZE).fill(NOWHERE);
  private readonly byKey = new Map<number, CachedInstruction>();
  private readonly byWord = new Map<number, CachedInstruction[]>();
  private readonly breakpoints = new Set<number>();

  constructor(private readonly bus: Bus) {}

  at(key: number): CachedInstruction {
    const instruction = this.front[(key >> 1) & (FRONT_SIZE - 1)];
    return instruction.key === key ? instruction : this.fetch(key);
  }

  /** Translated code must then leave an outcome that is new to the interpreter. */
  get covering(): boolean {
    return this.pastOutcomes !== undefined;
  }

  /** The instruction, if it has been reached. */
  known(key: number): CachedInstruction | undefined {
    return this.byKey.get(key);
  }

  startCoverage(): void {
    this.clear();
    this.pastOutcomes = new Map();
  }

  /** The set of `Outcome`s of each instruction since `startCoverage`, by key. */
  coverage(): ReadonlyMap<number, number> {
    if (this.covering) this.byKey.forEach((instruction) => this.keepOutcomes(instruction));
    return this.pastOutcomes ?? new Map();
  }

  /** What a fetch would give; undefined if it would abort. */
  opcodeAt(key: number): number | undefined {
    const address = key & ~1;
    return this.bus.regionAt(address).bank && this.bus.peek(address, key & 1 ? Width.Half : Width.Word);
  }

  /** Decodes an instruction without keeping it. It must be given to `release` afterwards. */
  make(key: number, opcode: number | undefined): CachedInstruction {
    const { bank, waits } = this.bus.regionAt(key & ~1);
    const instruction = new CachedInstruction(key, opcode, waits);
    instruction.breakpoint = this.breakpoints.has(instruction.address);
    if (bank?.constant === false) this.depend(instruction);
    return instruction;
  }

  release(instruction: CachedInstruction): void {
    for (const word of instruction.dependsOn ?? []) {
      const others = this.byWord.get(word)?.filter((other) => other !== instruction);
      if (others === undefined) continue;
      if (others.length > 0) this.byWord.set(word, others);
      else this.forgetWord(word);
    }
    instruction.dependsOn = undefined;
    this.keepOutcomes(instruction);
  }

  /** Takes unsigned addresses, and replaces those set before. */
  setBreakpoints(addresses: Iterable<number>): void {
    const wanted = new Set([...addresses].map((address) => address & ~1));
    for (const address of new Set([...this.breakpoints, ...wanted])) {
      const breakpoint = wanted.has(address);
      if (breakpoint === this.breakpoints.has(address)) continue;
      if (breakpoint) this.breakpoints.add(address);
      else this.breakpoints.delete(address);
      for (const instruction of [this.known(address), this.known(address | 1)]) {
        if (instruction) instruction.breakpoint = breakpoint;
        instruction?.discardDerived();
      }
    }
  }

  /** Forgets what depends on some bytes of the arena. Returns whether anything did. */
  invalidate(offset: number, length: number): boolean {
    let found = false;
    for (let word = offset >> 2; word <= (offset + length - 1) >> 2; word++) {
      const dependents = this.byWord.get(word);
      if (dependents === undefined) continue;
      found = true;
      for (const instruction of dependents) this.forget(instruction);
    }
    return found;
  }

  clear(): void {
    if (this.byKey.size === 0) return;
    this.coverage();
    this.byKey.clear();
    this.front.fill(NOWHERE);
    for (const word of this.byWord.keys()) this.forgetWord(word);
    this.cleared.emit();
  }

  private fetch(key: number): CachedInstruction {
    let instruction = this.byKey.get(key);
    if (instruction === undefined) {
      if (this.byKey.size >= CAPACITY) this.clear();
      instruction = this.make(key, this.opcodeAt(key));
      this.byKey.set(key, instruction);
    }
    return (this.front[(key >> 1) & (FRONT_SIZE - 1)] = instruction);
  }

  /** A store also depends on the two instructions after it, so that overwriting those is noticed before they have run. */
  private depend(instruction: CachedInstruction): void {
    const words: number[] = [];
    for (let ahead = 0; ahead <= (instruction.writesMemory ? 2 : 0); ahead++) {
      const offset = this.bus.offsetOf((instruction.address + ahead * instruction.size) | 0);
      if (offset === undefined || words.includes(offset >> 2)) continue;
      words.push(offset >> 2);
      if (this.byWord.get(offset >> 2)?.push(instruction)) continue;
      this.byWord.set(offset >> 2, [instruction]);
      this.bus.arena.pin(offset);
    }
    instruction.dependsOn = words;
  }

  private forget(instruction: CachedInstruction): void {
    const { key } = instruction;
    this.release(instruction);
    instruction.discardDerived();
    if (this.byKey.get(key) !== instruction) return;
    this.byKey.delete(key);
    this.front[(key >> 1) & (FRONT_SIZE - 1)] = NOWHERE;
  }

  private keepOutcomes({ key, outcomes }: CachedInstruction): void {
    if (outcomes !== 0) this.pastOutcomes?.set(key, (this.pastOutcomes.get(key) ?? 0) | outcomes);
  }

  private forgetWord(word: number): void {
    this.byWord.delete(word);
    this.bus.arena.unpin(word << 2);
  }
}
