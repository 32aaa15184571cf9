import { At } from './constants';
import { Cursor } from './cursor';
import { readForm, type Encoding } from './forms';
import { runLineProgram, type LineProgram, type Sequence } from './line-program';
import { DwarfError } from './problems';
import { joinSourcePath } from './source-paths';
import type { Unit } from './unit';

const CONTENT_PATH = 1;
const CONTENT_DIRECTORY = 2;

/** A unit's part of `.debug_line`. The header is read at once, and the rows when they are asked for. */
export class LineTable {
  /** Full paths, by the number that rows and entries use. Before DWARF 5 there is no file 0. */
  readonly files: (string | undefined)[] = [];
  private readonly directories: string[] = [];
  private readonly buildDirectory: string;
  private readonly program: LineProgram;
  private sequenceList?: Sequence[];

  constructor(
    private readonly unit: Unit,
    offset: number,
  ) {
    const opening = unit.file.cursor('.debug_line', offset);
    const { end, offsetSize } = opening.initialLength();
    const cursor = new Cursor(opening.data, opening.position, end);
    const version = cursor.unsigned(2);
    if (version < 2 || version > 5) throw new DwarfError(`line table version ${version} is not supported`);
    if (version === 5) cursor.skip(2);
    const programStart = cursor.unsigned(offsetSize) + cursor.position;
    const instructionSize = cursor.u8();
    if (version >= 4) cursor.skip(1);
    this.program = {
      code: new Cursor(cursor.data, programStart, end),
      instructionSize,
      statementByDefault: cursor.u8() !== 0,
      lineBase: cursor.signed(1),
      lineRange: cursor.u8(),
      operandCounts: cursor.bytes(cursor.u8() - 1),
      files: this.files,
      defineFile: (definition) => this.readFile(definition.string(), definition),
      countRow: () => unit.file.problems.countItem(),
    };
    if (this.program.lineRange === 0) throw new DwarfError('a line table has a line range of 0');

    this.buildDirectory = unit.root.string(At.compDir) ?? '';
    if (version === 5) {
      const encoding = { version, offsetSize, addressSize: unit.addressSize };
      for (const { path } of this.readEntries(cursor, encoding)) this.directories.push(path);
      for (const { path, directory } of this.readEntries(cursor, encoding)) this.addFile(path, directory);
    } else {
      this.directories.push('');
      this.files.push(undefined);
      for (let path = cursor.string(); path; path = cursor.string()) this.directories.push(path);
      for (let path = cursor.string(); path; path = cursor.string()) this.readFile(path, cursor);
    }
  }

  /** Every sequence up to the first damage, those of discarded code included. */
  get sequences(): readonly Sequence[] {
    if (!this.sequenceList) {
      const sequences: Sequence[] = (this.sequenceList = []);
      this.unit.attempt(() => runLineProgram(this.program, sequences));
    }
    return this.sequenceList;
  }

  private readFile(path: string, cursor: Cursor): void {
    const [directory] = [cursor.uleb(), cursor.uleb(), cursor.uleb()];
    this.addFile(path, directory);
  }

  private addFile(path: string, directory: number): void {
    this.unit.file.problems.countItem();
    const folder = this.directories.at(directory) ?? '';
    // In DWARF 5, directory 0 repeats the build directory, which need not be absolute.
    this.files.push(joinSourcePath(this.buildDirectory, folder === this.buildDirectory ? '' : folder, path));
  }

  private readEntries(cursor: Cursor, encoding: Encoding): { path: string; directory: number }[] {
    const columns = Array.from({ length: cursor.u8() }, () => ({ content: cursor.uleb(), form: cursor.uleb() }));
    const count = cursor.uleb();
    if (count > cursor.end - cursor.position) throw new DwarfError('a line table lists more files than it holds');
    return Array.from({ length: count }, () => {
      const entry = { path: '', directory: 0 };
      for (const { content, form } of columns) {
        const attribute = readForm(cursor, form, encoding);
        if (content === CONTENT_PATH) entry.path = this.unit.stringOf(attribute) ?? '';
        if (content === CONTENT_DIRECTORY) entry.directory = Number(attribute.value);
      }
      return entry;
    });
  }
}
