import type { CachedInstruction, Derived } from '../cached-instruction';
import type { CodeCache } from '../code-cache';
import type { Interpreter } from '../interpreter/interpreter';
import type { Width } from '../isa/instruction';
import type { Bus } from '../memory/bus';
import { Cell } from '../memory/layout';
import { FlowWriter } from './control-flow';
import { Exit, HOST_FUNCTIONS, Local, METER_SHIFT } from './convention';
import { CAPACITY, Dispatcher } from './dispatcher';
import { Graph } from './graph';
import { assemble } from './wasm';

/** When all translations together hold more instructions than this, they are thrown away. */
const MAX_INSTRUCTIONS = 60_000;
/** Surprises before a translation is first made again. Each time takes four times as many. */
const FIRST_TOLERANCE = 100;

interface Translation extends Derived {
  readonly number: number;
  readonly entry: CachedInstruction;
  /** It gives up at once unless the budget exceeds this. */
  readonly entryCycles: number;
  readonly tolerance: number;
  surprises: number;
}

/** Turns hot code into WebAssembly, and runs it. */
export class Translator {
  /** Since the machine was made, for the benchmark and for tests. */
  readonly statistics = { translations: 0, bytes: 0 };
  private readonly cells: Int32Array;
  private readonly byKey = new Map<number, Translation>();
  /** Number 0 stands for none. */
  private readonly byNumber: (Translation | undefined)[] = [undefined];
  private instructions = 0;
  private runtime: { dispatcher: Dispatcher; host: Record<string, unknown> } | undefined;

  constructor(
    private readonly bus: Bus,
    private readonly code: CodeCache,
    private readonly interpreter: Interpreter,
  ) {
    this.cells = bus.arena.cells;
    code.cleared.on(() => this.discardAll());
  }

  has(key: number): boolean {
    return this.byKey.has(key);
  }

  /** Runs on from PC, which is `key`, for as long as it can. Returns whether it ended on a jump's target. */
  run(key: number): boolean {
    const { cells } = this;
    const { number, entryCycles } = this.byKey.get(key) as Translation;
    const budget = cells[Cell.Budget];
    if (budget <= entryCycles) return false;
    const { dispatcher } = this.start();
    dispatcher.open(key, number);
    cells[Cell.Meter] = budget << METER_SHIFT;
    cells[Cell.Meter + 1] = budget >> (32 - METER_SHIFT);
    const exit = dispatcher.dispatch(key, Exit.Interpret, 0);
    cells[Cell.Budget] = (cells[Cell.Meter + 1] << (32 - METER_SHIFT)) | (cells[Cell.Meter] >>> METER_SHIFT);
    cells[Cell.Instructions] += cells[Cell.Meter] & ((1 << METER_SHIFT) - 1);
    if (cells[Cell.Surprised] !== 0) this.noteSurprise();
    return exit === Exit.Landed;
  }

  translate(entry: CachedInstruction, tolerance = FIRST_TOLERANCE): void {
    if (this.byNumber.length === CAPACITY || this.instructions > MAX_INSTRUCTIONS) return this.code.clear();
    const { dispatcher, host } = this.start();
    const { key } = entry;
    const number = this.byNumber.length;
    const graph = new Graph(this.bus, this.code, entry);
    const flow = new FlowWriter(this.bus, graph.entry, number);
    const body = flow.write();
    const bytes = assemble({ imports: HOST_FUNCTIONS, parameters: 1, locals: Local.Meter - 1, wideLocals: 2, body });
    dispatcher.install(number, new WebAssembly.Instance(new WebAssembly.Module(bytes), { host }).exports.run);
    dispatcher.open(key, number);

    const discard = (): void => {
      if (this.byKey.get(key) !== translation) return;
      this.byKey.delete(key);
      this.byNumber[number] = undefined;
      dispatcher.close(key);
      dispatcher.install(number, null);
    };
    const translation = { number, entry, entryCycles: flow.entryCycles, tolerance, surprises: 0, discard };
    this.byKey.set(key, translation);
    this.byNumber.push(translation);
    for (const instruction of graph.instructions) (instruction.derived ??= []).push(translation);
    this.instructions += graph.instructions.size;
    this.statistics.translations++;
    this.statistics.bytes += bytes.length;
  }

  private noteSurprise(): void {
    const translation = this.byNumber.at(this.cells[Cell.Surprised]);
    this.cells[Cell.Surprised] = 0;
    if (translation === undefined || ++translation.surprises < translation.tolerance) return;
    translation.discard();
    this.translate(translation.entry, 4 * translation.tolerance);
  }

  private discardAll(): void {
    for (const translation of [...this.byKey.values()]) translation.discard();
    this.byNumber.length = 1;
    this.instructions = 0;
  }

  /** Not before the first translation, since a short run has no need of it. */
  private start(): NonNullable<Translator['runtime']> {
    return (this.runtime ??= this.makeRuntime());
  }

  private makeRuntime(): NonNullable<Translator['runtime']> {
    const { bus, cells, code, interpreter } = this;
    const dispatcher = new Dispatcher(bus.arena);
    const host = {
      memory: bus.arena.memory,
      dispatch: dispatcher.dispatch,
      read: (address: number, width: Width): number => bus.readSlowly(bus.regionAt(address), address, width),
      write: (address: number, width: Width, value: number): number => {
        bus.writeSlowly(bus.regionAt(address), address, width, value);
        return 0;
      },
      interpret: (): number => {
        const instruction = code.at(cells[Cell.Pc]);
        const goesOn = interpreter.execute(instruction) || cells[Cell.Pc] === instruction.nextKey;
        return goesOn ? cells[Cell.Pc] : Exit.Interpret;
      },
    };
    return { dispatcher, host };
  }
}
