/** Finds where in the machine a breakpoint goes. */
import type { Watchpoint } from '../../cpu/memory/watchpoints';
import type { DebugInfo, LineAddress } from '../../dwarf/debug-info';
import type { SourcePosition } from '../../dwarf/line-program';
import type { Scope } from '../../dwarf/scope';
import { InputError } from '../../formats/input-error';
import type { Debuggee } from '../debuggee';
import { Expression } from '../expression/expression';
import type { Program } from '../program';
import { ownerOf } from '../stack/owner';
import type { BreakpointPlace, DataAccess } from './breakpoint';

const LARGEST_WATCH = 1 << 24;

export interface Placement {
  readonly addresses: readonly number[];
  readonly position?: SourcePosition;
  readonly watchpoint?: Watchpoint;
  /** The call whose local is watched. */
  readonly owner?: string;
}

/** Throws an `InputError` that says why there is no such place. */
export function place(debuggee: Debuggee, request: BreakpointPlace): Placement {
  const { program, target } = debuggee;
  switch (request.kind) {
    case 'line': {
      const places = placesOfLine(program, request.path, request.line);
      return { addresses: places.map(({ address }) => address), position: places[0] };
    }
    case 'function': {
      const addresses = placesOfFunction(debuggee, request.name);
      if (addresses.length === 0) throw new InputError(`The program has no function "${request.name}".`);
      return { addresses, position: program.lineAt(addresses[0]) };
    }
    case 'instruction':
      return { addresses: [(request.address & ~1) >>> 0], position: program.lineAt(request.address) };
    case 'data':
      return {
        ...watch(request.address, request.length, request.access),
        owner: request.local ? ownerOf(debuggee, request.address) : undefined,
      };
    case 'variable': {
      const { storage } = new Expression(request.expression).evaluate({ target });
      if (!storage) throw new InputError(`${request.expression} is not in memory.`);
      return watch(storage.address, storage.size, request.access);
    }
  }
}

/** The places of a line of a local file, or of the next line that has code. There is at least one. */
export function placesOfLine(program: Program, path: string, line: number): LineAddress[] {
  const files = program.sources.toRecorded(path);
  if (files.length === 0) throw new InputError(whyUnknown(program, path));
  const places = program.images.flatMap((image) =>
    files
      .filter((file) => image.sourceFiles.includes(file))
      .flatMap((file) => image.addressesOfLine(file, line))
      .map((found) => inlinedCallBefore(image, found, line) ?? found),
  );
  if (places.length === 0) throw new InputError('The program has no code for this line or any after it.');
  return places.sort((a, b) => a.line - b.line);
}

function whyUnknown({ sources }: Program, path: string): string {
  const namesake = sources.namesakesOf(path).at(0);
  if (namesake === undefined) return 'The program has no debug information for this file.';
  return (
    `The program was built from ${sources.toLocal(namesake) ?? namesake}, which this file does not seem to be. ` +
    'If it is, build again or set "sourceFileMap".'
  );
}

/** Unoptimised code gives the line of an inlined call only what follows the call, or nothing at all. */
function inlinedCallBefore(image: DebugInfo, found: LineAddress, line: number): LineAddress | undefined {
  for (const { callSite, ranges } of image.scopeAt(found.address)?.children ?? []) {
    const [{ address }] = ranges;
    const wanted = callSite?.file === found.file && callSite.line >= line && callSite.line <= found.line;
    if (wanted && ranges.length === 1 && address < found.address) return { ...callSite, address };
  }
  return undefined;
}

/** For a function's or a label's name, or an address such as `0x100` or `*handler + 4`. Empty if there is none. */
export function placesOfFunction({ program, target }: Debuggee, text: string): number[] {
  const name = text.trim();
  if (/^[*\d]/.test(name)) return [(new Expression(name.replace(/^\*/, '')).toWord({ target }) & ~1) >>> 0];
  const addresses = program.images.flatMap((image) => {
    const symbol = image.symbols.named(name);
    const isCode = symbol?.kind === 'function' || (symbol?.kind === 'label' && symbol.section?.executable);
    // There is one `main` and it is never inlined, so a launch need not index the whole file.
    const scopes: Scope[] = isCode && name === 'main' ? [] : image.functionsNamed(name);
    if (scopes.length > 0) return scopes.map((scope) => image.prologueEnd(scope));
    return isCode ? [program.prologueEnd((symbol.address & ~1) >>> 0)] : [];
  });
  return [...new Set(addresses)];
}

function watch(address: number, length: number, access: DataAccess): Placement {
  if (!(length >= 1 && length <= LARGEST_WATCH && address >= 0 && address + length <= 2 ** 32)) {
    throw new InputError('A data breakpoint covers from 1 byte to 16 MB of the address space.');
  }
  return { addresses: [], watchpoint: { address, length, read: access !== 'write', write: access !== 'read' } };
}
