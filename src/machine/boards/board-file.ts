import { basename } from 'node:path';
import { getNodeValue, parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { z } from 'zod';
import type { DeviceKind } from '../../devices/kind';
import { DEVICE_KINDS } from '../../devices/kinds';
import type { Setting, Settings } from '../../devices/settings';
import { InputError } from '../../formats/input-error';
import { readInputFile } from '../../formats/read-file';
import { decodeText } from '../../formats/text';
import { buildBoard, type Board } from '../board';
import { findConflict } from './conflicts';
import type { BoardDescription, DeviceDescription } from './description';
import { BOARD_SETTINGS, DEVICE_NAME, DEVICE_TYPE, settingsOf } from './schema';

const LARGEST_FILE = 1 << 20;
const MOST_DEVICES = 256;
const MOST_LEVELS = 32;
const LONGEST_QUOTE = 40;

/** @param device A part's name, which overrules the file's. */
export function readBoardFile(path: string, device?: string): Board {
  return new BoardFile(path, decodeText(readInputFile(path, LARGEST_FILE))).board(device);
}

const sameWord = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

/** Pins and choices may be written in either letter case. */
function spelled(value: unknown, setting: Setting): unknown {
  if (Array.isArray(value)) return value.map((item) => (Array.isArray(item) ? item : spelled(item, setting)));
  if (typeof value !== 'string') return value;
  if (setting.pinFunction) return value.toUpperCase();
  return setting.choices?.find((choice) => typeof choice === 'string' && sameWord(choice, value)) ?? value;
}

function isDeeperThan({ children = [] }: Node, levels: number): boolean {
  return levels < 0 || children.some((child) => isDeeperThan(child, levels - 1));
}

class BoardFile {
  constructor(
    private readonly path: string,
    private readonly text: string,
  ) {}

  board(device: string | undefined): Board {
    const root = this.parse();
    // A file of a later version has other mistakes too, and this is the one to hear of.
    this.value(root, 'The board', 'version', BOARD_SETTINGS.version);
    const top = this.values(root, 'The board', BOARD_SETTINGS) as BoardDescription;
    const entries = this.entries(this.child(root, 'devices'), '"devices"');
    if (entries.length > MOST_DEVICES) throw this.mistake(root, `A board can have at most ${MOST_DEVICES} devices.`);
    const inherited = buildBoard('', { ...top, devices: {} }, device).devices.map(({ name }) => name);
    const nameOf = ({ value }: Node): string => inherited.find((name) => sameWord(name, value)) ?? value;
    const nodes = new Map(entries.map(([key, node]) => [nameOf(key), node]));
    const devices = Object.fromEntries([...nodes].map(([name, node]) => [name, this.device(name, node, inherited)]));

    const board = buildBoard(basename(this.path), { ...top, devices }, device);
    const conflict = findConflict(board);
    if (!conflict) return board;
    const node = nodes.get(conflict.device);
    const fromPreset = [conflict.rival, conflict.device].find((name) => name !== undefined && !nodes.has(name));
    const advice = fromPreset ? ` Put "${fromPreset}": null in "devices" to take the preset's away.` : '';
    const place = node ? (this.child(node, conflict.setting) ?? node) : (this.child(root, 'extends') ?? root);
    throw this.mistake(place, conflict.message + advice);
  }

  private parse(): Node {
    if (this.text.trim() === '') throw new InputError(`${this.path} is empty.`);
    const errors: ParseError[] = [];
    let root;
    try {
      root = parseTree(this.text, errors, { allowTrailingComma: true });
    } catch {
      // The parser has run out of stack.
      throw this.tooDeep();
    }
    if (root && isDeeperThan(root, MOST_LEVELS)) throw this.tooDeep();
    if (root && errors.length === 0) return root;
    const cause = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
    const stray = cause === 'Invalid Symbol' ? ` ${this.quote(errors[0])}` : '';
    throw this.mistake(errors[0], `This is not valid JSON: ${cause.toLowerCase()}${stray}.`);
  }

  private tooDeep(): InputError {
    return new InputError(`${this.path} is nested too deeply to be a board file.`);
  }

  private device(name: string, node: Node, inherited: readonly string[]): DeviceDescription | null {
    if (!DEVICE_NAME.test(name)) {
      throw this.mistake(node, `The name ${JSON.stringify(name)} must be a letter, then letters, digits, - or _.`);
    }
    if (node.type === 'null') {
      if (inherited.includes(name)) return null;
      const choices = inherited.length > 0 ? `The preset has ${inherited.join(', ')}` : 'No preset gives any';
      throw this.mistake(node, `There is no device "${name}" to take away. ${choices}.`);
    }
    const type = this.value(node, `"${name}"`, 'type', DEVICE_TYPE);
    const kind = DEVICE_KINDS.find((each) => each.type === type) as DeviceKind;
    return this.values(node, `"${name}"`, settingsOf(kind)) as DeviceDescription;
  }

  private values(object: Node, owner: string, settings: Settings): Record<string, unknown> {
    const names = Object.keys(settings);
    for (const [key] of this.entries(object, owner)) {
      if (names.some((name) => sameWord(name, key.value))) continue;
      const choices = names.filter((name) => name !== '$schema').join(', ');
      throw this.mistake(key, `${owner} has no setting ${this.quote(key)}. The choices are ${choices}.`);
    }
    return Object.fromEntries(names.map((name) => [name, this.value(object, owner, name, settings[name])]));
  }

  private value(object: Node, owner: string, name: string, setting: Setting): unknown {
    if (object.type !== 'object') throw this.mistake(object, `${owner} must be an object, in { and }.`);
    const node = this.child(object, name);
    if (!node && setting.absent) return undefined;
    if (!node) throw this.mistake(object, `${owner} needs "${name}", which must be ${setting.expects}.`);
    const value = spelled(getNodeValue(node), setting);
    if (setting.schema(z).safeParse(value).success) return value;
    throw this.mistake(node, `"${name}" is ${this.quote(node)}, but must be ${setting.expects}.`);
  }

  /** The keys and values of an object. A key that comes twice would silently hide the first. */
  private entries(object: Node | undefined, owner: string): Node[][] {
    const entries = (object?.children ?? []).map(({ children = [] }) => children);
    const repeated = entries
      .slice(0, MOST_DEVICES)
      .find(([key], n) => entries.findIndex(([other]) => sameWord(other.value, key.value)) < n);
    if (repeated) throw this.mistake(repeated[0], `${owner} has ${this.quote(repeated[0])} twice.`);
    return entries;
  }

  private child(object: Node, name: string): Node | undefined {
    return object.children?.find(({ children }) => sameWord(children?.[0].value, name))?.children?.[1];
  }

  private quote({ offset, length }: Node | ParseError): string {
    const text = this.text.slice(offset, offset + length).replace(/[\s\p{Cc}]+/gu, ' ');
    return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
  }

  private mistake({ offset }: { offset: number }, message: string): InputError {
    return new InputError(`${this.path}:${this.text.slice(0, offset).split('\n').length}: ${message}`);
  }
}
