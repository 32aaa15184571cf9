import { underlyingType } from '../../dwarf/types';
import { InputError } from '../../formats/input-error';
import { memberNames } from '../values/members';
import { imagesFrom, type Context } from '../values/target';
import { Evaluator } from './evaluator';
import { Names } from './names';
import { parse } from './parser';

export interface Completion {
  label: string;
  /** These are among the Debug Adapter Protocol's kinds. A register is a `property`, an enumerator an `enum`. */
  kind: 'variable' | 'field' | 'function' | 'enum' | 'property';
  detail?: string;
}

const MOST_COMPLETIONS = 500;
const IDENTIFIER = /^[A-Za-z_$][\w$]*(::[\w$]+)*$/;

/** What may stand at the end of `text`, the part of a line before the cursor. Each replaces the text from `start` on. */
export function complete(context: Context, text: string): { start: number; completions: Completion[] } {
  let start = text.length;
  while (start > 0 && /[\w$]/.test(text[start - 1])) start--;
  const before = text.slice(0, start).trimEnd();
  const owner = before.replace(/(\.|->|::)$/, '');
  const operand = lastOperand(owner);
  const names = new Names(context.target, context.frame?.scope);
  let candidates: Completion[];
  if (before.endsWith('::')) candidates = inNamespace(visibleNames(context, names), operand);
  else candidates = owner === before ? visibleNames(context, names) : membersOf(context, names, operand);

  const typed = text.slice(start).toLowerCase();
  const found = new Map<string, Completion>();
  for (const candidate of candidates) {
    const { label } = candidate;
    if (IDENTIFIER.test(label) && label.toLowerCase().startsWith(typed) && !found.has(label))
      found.set(label, candidate);
  }
  return { start, completions: [...found.values()].slice(0, MOST_COMPLETIONS) };
}

/** The postfix expression that ends a text: `p->items[i + 1]` of `2 * p->items[i + 1]`. */
function lastOperand(text: string): string {
  let start = text.length;
  for (let depth = 0; start > 0; start--) {
    const character = text[start - 1];
    if (')]'.includes(character)) depth++;
    else if (depth > 0) depth -= Number('(['.includes(character));
    else if (text.endsWith('->', start) || text.endsWith('::', start)) start--;
    else if (character === "'") start = text.lastIndexOf("'", start - 2) + 1;
    else if (!/[\w$.]/.test(character)) break;
  }
  return text.slice(Math.max(0, start));
}

function membersOf(context: Context, names: Names, operand: string): Completion[] {
  try {
    const { type, place } = new Evaluator(context, names, true).value(parse(operand, names, false));
    if (place.kind === 'peripheral' && !place.field) {
      const fields = Object.entries(place.register.fields);
      return fields.map(([label, { description }]) => ({ label, kind: 'field', detail: description }));
    }
    const plain = underlyingType(type);
    return labelled('field', memberNames(plain.kind === 'pointer' ? plain.target : plain));
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** The nearest first, as the evaluator searches. */
function visibleNames({ target, frame }: Context, { thisClass }: Names): Completion[] {
  const images = imagesFrom(target, frame?.scope).map(({ image }) => image);
  return [
    ...labelled('variable', frame?.scope?.visibleVariables.map(({ name }) => name) ?? []),
    ...labelled('field', thisClass ? memberNames(thisClass) : []),
    ...images.flatMap((image) => [
      ...labelled(
        'variable',
        image.globals().map(({ qualifiedName }) => qualifiedName),
      ),
      ...labelled('enum', image.enumeratorNames),
      ...image.symbols.all
        .filter(({ name }) => !name.startsWith('_Z') && !name.includes('$'))
        .map(({ name, kind }): Completion => ({ label: name, kind: kind === 'function' ? kind : 'variable' })),
    ]),
    ...target.peripheralRegisters.map(({ name, description }): Completion => ({
      label: name,
      kind: 'property',
      detail: description,
    })),
    ...labelled(
      'property',
      target.cpuRegisterNames.map((name) => `$${name}`),
    ),
  ];
}

/** After `::` alone or after a file's name, every name of the program may follow. */
function inNamespace(candidates: Completion[], namespace: string): Completion[] {
  const prefix = namespace === '' || namespace.endsWith("'") ? '' : `${namespace.replace(/^::/, '')}::`;
  return candidates
    .filter(({ label, kind }) => kind !== 'property' && label.startsWith(prefix))
    .map((candidate) => ({ ...candidate, label: candidate.label.slice(prefix.length) }));
}

function labelled(kind: Completion['kind'], labels: readonly string[]): Completion[] {
  return labels.map((label) => ({ label, kind }));
}
