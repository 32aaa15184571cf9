import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { registerBanks, registerItems } from '../debugger/cpu-registers';
import { complete } from '../debugger/expression/completions';
import { Expression, setItem } from '../debugger/expression/expression';
import { UNSIGNED } from '../debugger/values/c-types';
import { Item } from '../debugger/values/item';
import type { Context } from '../debugger/values/target';
import { valueOfPeripheral } from '../debugger/values/value';
import { fileItems, globalItems, localItems } from '../debugger/values/variables';
import { InputError } from '../formats/input-error';
import { hex } from '../sim/notation';
import type { FifoContents } from '../sim/peripheral';
import type { Adapter, Group } from './adapter';

type Shown = Omit<Dap.Variable, 'name'>;

function show(adapter: Adapter, item: Item | Group, format?: Dap.ValueFormat): Shown {
  if (!(item instanceof Item)) {
    const presentationHint = { kind: 'virtual', attributes: ['readOnly'] };
    return { value: '', variablesReference: adapter.containers.add(item), presentationHint };
  }
  const { memoryAddress } = item;
  return {
    value: item.text(format?.hex ? 'hex' : undefined),
    type: item.type,
    evaluateName: item.evaluateName,
    variablesReference: item.hasChildren ? adapter.containers.add(item) : 0,
    indexedVariables: item.elementCount || undefined,
    memoryReference: memoryAddress === undefined ? undefined : hex(memoryAddress),
    presentationHint: item.editable ? undefined : { attributes: ['readOnly'] },
  };
}

export function childNamed({ containers }: Adapter, reference: number, name: string): Item | Group {
  const container = containers.get(reference);
  const index = container instanceof Item && container.elementCount > 0 ? Number(name.slice(1, -1)) : undefined;
  const children = index === undefined ? container?.children() : container?.children(index, 1);
  const child = children?.find((each) => each.name === name);
  if (!child) throw new InputError(`${name} is no longer in view.`);
  return child;
}

function registerGroup(context: Context): Group {
  const banks = registerBanks(context).map(({ name, items }) => ({ name, children: items }));
  const banked = { name: 'Banked', children: () => banks };
  return { name: 'CPU Registers', children: () => [...registerItems(context), banked] };
}

/** A FIFO's words, oldest first, as an array that cannot be changed. */
function fifoItem(context: Context, { name, words }: FifoContents): Item {
  const bytes = new Uint8Array(Uint32Array.from(words).buffer);
  const type = { kind: 'array', element: UNSIGNED, length: words.length, size: bytes.length } as const;
  return new Item(context, `${name} FIFO`, { type, place: { kind: 'value', bytes } }, undefined, 'hex');
}

function peripheralGroup({ debug }: Adapter, context: Context): Group {
  const blocks = (): Group[] =>
    debug.machine.registers.peripherals.map((block) => ({
      name: block.name,
      children: () => [
        ...block.registers.map((each) => new Item(context, each.name, valueOfPeripheral(each), each.name)),
        ...block.fifos().map((fifo) => fifoItem(context, fifo)),
      ],
    }));
  return { name: 'Peripherals', children: blocks };
}

export const variableRequests = {
  scopes(adapter: Adapter, { frameId }: Dap.ScopesArguments): Dap.ScopesResponse['body'] {
    const context = adapter.contextOf(frameId);
    if (!context.frame) return { scopes: [] };
    const returned = adapter.frames.get(frameId)?.innermost ? adapter.debug.stop?.returned : undefined;
    const result = returned ? [new Item(context, `${returned.from}() returned`, returned.value)] : [];
    const scope = (group: Group, expensive: boolean, presentationHint?: string): Dap.Scope => ({
      name: group.name,
      variablesReference: adapter.containers.add(group),
      expensive,
      presentationHint,
    });
    const locals = scope({ name: 'Locals', children: () => [...result, ...localItems(context)] }, false, 'locals');
    const statics = scope({ name: 'This File', children: () => fileItems(context) }, true);
    const globals = scope({ name: 'Globals', children: () => globalItems(context) }, true);
    const registers = scope(registerGroup(context), false, 'registers');
    // The client opens the first scope, and in assembly that should be the registers.
    const compiled = (context.frame.scope?.language ?? 'assembly') !== 'assembly';
    const scopes = compiled ? [locals, statics, globals, registers] : [registers, globals];
    return { scopes: [...scopes, scope(peripheralGroup(adapter, context), true)] };
  },

  variables(adapter: Adapter, args: Dap.VariablesArguments): Dap.VariablesResponse['body'] {
    const { variablesReference, filter, start, count, format } = args;
    const container = adapter.containers.get(variablesReference);
    const indexed = container instanceof Item && container.elementCount > 0;
    const wanted = container && filter !== (indexed ? 'named' : 'indexed') ? container.children(start, count) : [];
    return { variables: wanted.map((child) => ({ name: child.name, ...show(adapter, child, format) })) };
  },

  setVariable(adapter: Adapter, { variablesReference, name, value, format }: Dap.SetVariableArguments): Shown {
    const child = childNamed(adapter, variablesReference, name);
    if (!(child instanceof Item)) throw new InputError(`${name} has no value to change.`);
    setItem(child, value);
    return show(adapter, child, format);
  },

  setExpression(adapter: Adapter, { expression, value, frameId, format }: Dap.SetExpressionArguments): Shown {
    const item = new Expression(expression).evaluate(adapter.contextOf(frameId));
    setItem(item, value);
    return show(adapter, item, format);
  },

  /** Only the console may assign: a hover or a watch must not change the program. */
  evaluate(
    adapter: Adapter,
    { expression, frameId, context, format }: Dap.EvaluateArguments,
  ): Dap.EvaluateResponse['body'] {
    const item = new Expression(expression, { mayAssign: context === 'repl' }).evaluate(adapter.contextOf(frameId));
    const { value, ...rest } = show(adapter, item, format);
    return { result: value, ...rest };
  },

  /** Our own request: goes back to the last write of a variable in view or, with no reference, of an expression. */
  whoWrote(adapter: Adapter, { variablesReference, name, frameId }: Dap.DataBreakpointInfoArguments): void {
    if (typeof name !== 'string') throw new InputError('whoWrote takes "name".');
    const item = variablesReference
      ? childNamed(adapter, variablesReference, name)
      : new Expression(name).evaluate(adapter.contextOf(frameId));
    const storage = item instanceof Item ? item.storage : undefined;
    if (!(item instanceof Item) || !storage)
      throw new InputError(`${name} is not in memory, so its writes are unknown.`);
    adapter.debug.goToWriter({ name: item.evaluateName ?? name, address: storage.address, length: storage.size });
  },

  completions(
    adapter: Adapter,
    { text, line, column, frameId }: Dap.CompletionsArguments,
  ): Dap.CompletionsResponse['body'] {
    const row = text.split('\n')[line === undefined ? 0 : adapter.lineFromClient(line) - 1] ?? '';
    const typed = row.slice(0, column - adapter.firstColumn);
    const { start, completions } = complete(adapter.contextOf(frameId), typed);
    const length = typed.length - start;
    return { targets: completions.map(({ label, kind, detail }) => ({ label, type: kind, detail, length })) };
  },
};
