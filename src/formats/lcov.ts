/** A place where the program goes one of two ways. */
export interface Decision {
  readonly line: number;
  /** Its condition as ARM spells it, such as `ne`. */
  readonly condition: string;
  readonly held: boolean;
  readonly failed: boolean;
}

export interface FunctionCoverage {
  readonly name: string;
  readonly line: number;
  readonly ran: boolean;
}

/** Each list is in the order of its lines. */
export interface FileCoverage {
  readonly path: string;
  readonly lines: readonly { readonly line: number; readonly ran: boolean }[];
  readonly functions: readonly FunctionCoverage[];
  readonly decisions: readonly Decision[];
}

/** An LCOV tracefile, in which every count is 0 or 1. */
export function formatLcov(files: readonly FileCoverage[]): string {
  return files.flatMap((file) => recordOf(file).map((line) => `${line}\n`)).join('');
}

function recordOf({ path, lines, functions, decisions }: FileCoverage): string[] {
  const names = distinctNames(functions);
  const blocks = new Map<number, number>();
  const branches = decisions.flatMap(({ line, held, failed }) => {
    const block = blocks.get(line) ?? 0;
    blocks.set(line, block + 1);
    return [held, failed].map((went, way) => `BRDA:${line},${block},${way},${held || failed ? Number(went) : '-'}`);
  });
  return [
    'TN:',
    `SF:${path.replace(/[\r\n]/g, ' ')}`,
    ...functions.map(({ line }, index) => `FN:${line},${names[index]}`),
    ...functions.map(({ ran }, index) => `FNDA:${Number(ran)},${names[index]}`),
    `FNF:${functions.length}`,
    `FNH:${functions.filter(({ ran }) => ran).length}`,
    ...branches,
    `BRF:${branches.length}`,
    `BRH:${decisions.flatMap(({ held, failed }) => [held, failed]).filter(Boolean).length}`,
    ...lines.map(({ line, ran }) => `DA:${line},${Number(ran)}`),
    `LF:${lines.length}`,
    `LH:${lines.filter(({ ran }) => ran).length}`,
    'end_of_record',
  ];
}

/** LCOV knows a function by its name alone, which ends at a comma. C++ has overloads and template arguments. */
function distinctNames(functions: readonly FunctionCoverage[]): string[] {
  const seen = new Set<string>();
  return functions.map(({ name, line }) => {
    const distinct = seen.has(name) ? `${name}:${line}` : name;
    seen.add(name);
    return distinct.replace(/[,\r\n]/g, ';');
  });
}
