import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import type { Breakpoint, BreakpointPlace, BreakpointRequest, DataAccess } from '../debugger/breakpoints/breakpoint';
import { Expression } from '../debugger/expression/expression';
import { Item } from '../debugger/values/item';
import { InputError } from '../formats/input-error';
import { hex } from '../sim/notation';
import { addressFrom, type Adapter } from './adapter';
import { FILTERS } from './capabilities';
import { childNamed } from './variable-requests';

type Answer = { breakpoints: Dap.Breakpoint[] };

/** A data breakpoint's id is `ADDRESS/LENGTH`, with `/local` for this run only, or else an expression that needs no frame. */
const RANGE_ID = /^(0x[\da-f]+)\/(\d+)(\/local)?$/i;
const ACCESS_TYPES: DataAccess[] = ['write', 'read', 'readWrite'];

export function toClient(adapter: Adapter, { id, request, problem, addresses, position }: Breakpoint): Dap.Breakpoint {
  if (problem !== undefined) return { id, verified: false, message: problem, reason: 'failed' };
  const instructionReference = addresses.length > 0 ? hex(addresses[0]) : undefined;
  const place =
    request.kind === 'line' && position ? { line: adapter.lineToClient(position.line) } : adapter.place(position);
  return { id, verified: true, instructionReference, ...place };
}

function replace<T extends Pick<BreakpointRequest, 'condition' | 'hitCondition' | 'logMessage'>>(
  adapter: Adapter,
  group: string,
  wanted: T[] | undefined,
  placeOf: (breakpoint: T) => BreakpointPlace,
): Answer {
  if (adapter.noDebug) return { breakpoints: (wanted ?? []).map(() => ({ verified: false })) };
  const requests = (wanted ?? []).map((each) => {
    const { condition, hitCondition, logMessage } = each;
    return { ...placeOf(each), condition, hitCondition, logMessage };
  });
  return { breakpoints: adapter.debug.breakpoints.replace(group, requests).map((each) => toClient(adapter, each)) };
}

function describeData(adapter: Adapter, args: Dap.DataBreakpointInfoArguments): Dap.DataBreakpointInfoResponse['body'] {
  const { variablesReference, name, frameId, asAddress, bytes } = args;
  const range = (
    address: number,
    size: number,
    what: string,
    canPersist: boolean,
  ): ReturnType<typeof describeData> => ({
    dataId: `${hex(address)}/${size}${canPersist ? '' : '/local'}`,
    description: `${what}${size} ${size === 1 ? 'byte' : 'bytes'} at ${hex(address)}`,
    accessTypes: ACCESS_TYPES,
    canPersist,
  });
  if (asAddress) return range(new Expression(name).toWord(adapter.contextOf(frameId)), bytes ?? 4, '', true);
  const item = variablesReference
    ? childNamed(adapter, variablesReference, name)
    : new Expression(name).evaluate(adapter.contextOf(frameId));
  const storage = item instanceof Item ? item.storage : undefined;
  if (!(item instanceof Item) || !storage) throw new InputError(`${name} is not in memory, so it cannot be watched.`);
  const { evaluateName } = item;
  if (evaluateName !== undefined && bytes === undefined && isStatic(adapter, evaluateName, storage.address)) {
    return { dataId: evaluateName, description: evaluateName, accessTypes: ACCESS_TYPES, canPersist: true };
  }
  return range(storage.address, bytes ?? storage.size, `${evaluateName ?? name}: `, false);
}

/** Whether an expression means that address in any frame and any run. What a pointer points at does not. */
function isStatic({ debug }: Adapter, text: string, address: number): boolean {
  if (/\*|->|\[\s*\D/.test(text)) return false;
  return (
    Item.attempt(debug.context(), text, () => new Expression(text).evaluate(debug.context()).value).storage?.address ===
    address
  );
}

export const breakpointRequests = {
  setBreakpoints(adapter: Adapter, { source, breakpoints }: Dap.SetBreakpointsArguments): Answer {
    const path = adapter.pathFromClient(source);
    const placeOf = ({ line }: Dap.SourceBreakpoint): BreakpointPlace => ({
      kind: 'line',
      path,
      line: adapter.lineFromClient(line),
    });
    return replace(adapter, `file ${path}`, breakpoints, placeOf);
  },

  setFunctionBreakpoints(adapter: Adapter, { breakpoints }: Dap.SetFunctionBreakpointsArguments): Answer {
    return replace(adapter, 'functions', breakpoints, ({ name }) => ({ kind: 'function', name }));
  },

  setInstructionBreakpoints(adapter: Adapter, { breakpoints }: Dap.SetInstructionBreakpointsArguments): Answer {
    return replace(adapter, 'instructions', breakpoints, ({ instructionReference, offset }) => ({
      kind: 'instruction',
      address: addressFrom(instructionReference, offset),
    }));
  },

  setDataBreakpoints(adapter: Adapter, { breakpoints }: Dap.SetDataBreakpointsArguments): Answer {
    return replace(adapter, 'data', breakpoints, ({ dataId, accessType: access = 'write' }) => {
      const range = RANGE_ID.exec(dataId);
      if (!range) return { kind: 'variable', access, expression: dataId };
      return { kind: 'data', access, address: Number(range[1]), length: Number(range[2]), local: Boolean(range[3]) };
    });
  },

  dataBreakpointInfo(adapter: Adapter, args: Dap.DataBreakpointInfoArguments): Dap.DataBreakpointInfoResponse['body'] {
    try {
      return describeData(adapter, args);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { dataId: null, description: error.message };
    }
  },

  setExceptionBreakpoints({ debug, noDebug }: Adapter, { filters }: Dap.SetExceptionBreakpointsArguments): void {
    debug.stopOn = new Set(
      FILTERS.map(({ filter }) => filter).filter((filter) => !noDebug && filters.includes(filter)),
    );
  },

  breakpointLocations(
    adapter: Adapter,
    args: Dap.BreakpointLocationsArguments,
  ): Dap.BreakpointLocationsResponse['body'] {
    const { program } = adapter.debug;
    const files = program.sources.toRecorded(adapter.pathFromClient(args.source));
    const rows = files.flatMap((file) =>
      program.images.flatMap((image) => image.statementsIn(file).filter((row) => row.file === file)),
    );
    const lines = [...new Set(rows.map(({ line }) => adapter.lineToClient(line)))];
    const wanted = lines.filter((line) => line >= args.line && line <= (args.endLine ?? args.line));
    return { breakpoints: wanted.sort((a, b) => a - b).map((line) => ({ line })) };
  },
};
