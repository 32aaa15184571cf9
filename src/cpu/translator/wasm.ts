/** WebAssembly code as nested lists of bytes, so that an expression reads as one. */
export type Wasm = number | readonly Wasm[];

export const enum Opcode {
  Unreachable = 0x00,
  Block = 0x02,
  Loop = 0x03,
  If = 0x04,
  Else = 0x05,
  End = 0x0b,
  Branch = 0x0c,
  BranchIf = 0x0d,
  BranchTable = 0x0e,
  Return = 0x0f,
  Call = 0x10,
  CallIndirect = 0x11,
  /** The type of a block that leaves no value. */
  Void = 0x40,
}

const enum Section {
  Type = 1,
  Import = 2,
  Function = 3,
  Table = 4,
  Export = 7,
  Code = 10,
}

const I32 = 0x7f;
const I64 = 0x7e;
const FUNCTION_REFERENCE = 0x70;

export function unsigned(value: number): Wasm {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

function signed(value: number): Wasm {
  if (value >= -0x40 && value < 0x40) return value & 0x7f;
  return [(value & 0x7f) | 0x80, signed(Math.floor(value / 0x80))];
}

type Unary = (a: Wasm) => Wasm;
type Binary = (a: Wasm, b: Wasm) => Wasm;
const unary = (opcode: number): Unary => (a) => [a, opcode]; // prettier-ignore
const binary = (opcode: number): Binary => (a, b) => [a, b, opcode]; // prettier-ignore

export const int = (value: number): Wasm => [0x41, signed(value | 0)];
export const get = (local: number): Wasm => [0x20, local];
export const set = (local: number, value: Wasm): Wasm => [value, 0x21, local];
export const tee = (local: number, value: Wasm): Wasm => [value, 0x22, local];
export const select = (condition: Wasm, yes: Wasm, no: Wasm): Wasm => [yes, no, condition, 0x1b];
export const when = (condition: Wasm, ...body: Wasm[]): Wasm => [condition, Opcode.If, Opcode.Void, body, Opcode.End];
export const call = (index: number, ...operands: Wasm[]): Wasm => [operands, Opcode.Call, index];
export const leave = unary(Opcode.Return);

export const not = unary(0x45);
export const equal = binary(0x46);
export const differ = binary(0x47);
export const less = binary(0x48);
export const below = binary(0x49);
export const greater = binary(0x4a);
export const above = binary(0x4b);
export const lessOrEqual = binary(0x4c);
export const belowOrEqual = binary(0x4d);
export const greaterOrEqual = binary(0x4e);
export const aboveOrEqual = binary(0x4f);
export const leadingZeros = unary(0x67);
export const add = binary(0x6a);
export const subtract = binary(0x6b);
export const multiply = binary(0x6c);
export const and = binary(0x71);
export const or = binary(0x72);
export const xor = binary(0x73);
export const shiftLeft = binary(0x74);
export const shiftRightSigned = binary(0x75);
export const shiftRight = binary(0x76);
export const rotateRight = binary(0x78);

/** The 64-bit operations. */
export const wide = {
  int: (value: number): Wasm => [0x42, signed(value)],
  less: binary(0x53),
  add: binary(0x7c),
  multiply: binary(0x7e),
  and: binary(0x83),
  or: binary(0x84),
  shiftLeft: binary(0x86),
  shiftRightSigned: binary(0x87),
  shiftRight: binary(0x88),
  low: unary(0xa7),
  signExtend: unary(0xac),
  zeroExtend: unary(0xad),
};

export const enum Load {
  Word = 0x28,
  Wide = 0x29,
  SignedByte = 0x2c,
  Byte = 0x2d,
  SignedHalf = 0x2e,
  Half = 0x2f,
}

export const enum Store {
  Word = 0x36,
  Wide = 0x37,
  Byte = 0x3a,
  Half = 0x3b,
}

export const ZERO = int(0);

export function load(kind: Load, offset: number, index: Wasm = ZERO): Wasm {
  return [index, kind, 0, unsigned(offset)];
}

export function store(kind: Store, offset: number, value: Wasm, index: Wasm = ZERO): Wasm {
  return [index, value, kind, 0, unsigned(offset)];
}

export interface ModuleParts {
  /** Imported functions, which are numbered from 0. All functions take and give 32-bit integers. */
  readonly imports: readonly { readonly name: string; readonly parameters: number }[];
  /** The size of a table of functions, exported as `table`. */
  readonly table?: number;
  /** The one function, exported as `run`. */
  readonly parameters: number;
  readonly locals: number;
  readonly wideLocals: number;
  readonly body: Wasm;
}

/** A function type's number is its count of parameters. */
const TYPES = [0, 1, 2, 3].map((count): Wasm => [0x60, count, new Array<number>(count).fill(I32), 1, I32]);

/** A module that imports its functions and its `memory` from `host`. */
export function assemble({ imports, table, parameters, locals, wideLocals, body }: ModuleParts): Uint8Array {
  const functions = imports.map((each): Wasm => [text('host'), text(each.name), 0, each.parameters]);
  const code = flatten([2, locals, I32, wideLocals, I64, body, Opcode.End], []);
  const codeHeader = flatten([1, unsigned(code.length)], []);
  const exports: Wasm[] = [[text('run'), 0, imports.length], ...(table ? [[text('table'), 1, 0]] : [])];
  const header = flatten(
    [
      [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(Section.Type, TYPES),
      section(Section.Import, [...functions, [text('host'), text('memory'), 2, 0, 0]]),
      section(Section.Function, [parameters]),
      table ? section(Section.Table, [[FUNCTION_REFERENCE, 0, unsigned(table)]]) : [],
      section(Section.Export, exports),
      [Section.Code, unsigned(codeHeader.length + code.length), codeHeader],
    ],
    [],
  );
  const bytes = new Uint8Array(header.length + code.length);
  bytes.set(header);
  bytes.set(code, header.length);
  return bytes;
}

function section(id: Section, items: readonly Wasm[]): Wasm {
  const contents = flatten([items.length, items], []);
  return [id, unsigned(contents.length), contents];
}

function text(name: string): Wasm {
  return [name.length, [...name].map((letter) => letter.charCodeAt(0))];
}

function flatten(code: readonly Wasm[], bytes: number[]): number[] {
  for (let i = 0; i < code.length; i++) {
    const item = code[i];
    if (typeof item === 'number') bytes.push(item);
    else flatten(item, bytes);
  }
  return bytes;
}
