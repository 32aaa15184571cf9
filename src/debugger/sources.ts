import { readdirSync, realpathSync, statSync, type Dirent } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { bestMatches, joinSourcePath, sharedSuffix } from '../dwarf/source-paths';
import { readInputFile } from '../formats/read-file';

/** Bounds the search of a workspace, which goes through its shallowest folders first. */
const MOST_ENTRIES = 50_000;
/** How many folders above an image its sources are looked for, as from `Flash Debug/Exe/`. */
const LEVELS_ABOVE_IMAGE = 2;
const NOT_SOURCE = /\.(o|obj|d|crf|lst|map|png|jpg|pdf|html?|js|json|md|txt)$/i;

export interface SourcePlaces {
  readonly cwd: string;
  readonly imageFolders: readonly string[];
  readonly sourceFileMap: Readonly<Record<string, string>>;
  /** Every path that the debug information has. */
  recorded(): string[];
}

/** Matches the paths that compilers recorded, perhaps on another machine, with files on this one. */
export class Sources {
  private readonly found = new Map<string, string | undefined>();
  /** The longest prefix first. */
  private readonly mappings: { from: string; to: string }[];
  private recordedPaths?: string[];
  private workspaceFiles?: string[];

  constructor(private readonly places: SourcePlaces) {
    this.mappings = Object.entries(places.sourceFileMap)
      .map(([from, to]) => ({ from: joinSourcePath(from).replace(/\/$/, ''), to: resolve(places.cwd, to) }))
      .sort((a, b) => b.from.length - a.from.length);
  }

  toLocal(recorded: string): string | undefined {
    if (!this.found.has(recorded)) this.found.set(recorded, this.find(recorded));
    return this.found.get(recorded);
  }

  /** The recorded paths that mean a local file. From now on they are shown as that file. */
  toRecorded(local: string): string[] {
    const namesakes = this.namesakesOf(local);
    const same = namesakes.filter((path) => sameFile(this.toLocal(path), local));
    // A file that has been found is not also some other file of its name, unless the project was copied from there.
    const unclaimed = namesakes.filter((path) => {
      const found = this.toLocal(path);
      return found === undefined || (!this.mapped(path) && !this.inWorkspace(found) && sameText(found, local));
    });
    const paths = same.length > 0 ? same : bestMatches(unclaimed, local);
    for (const path of paths) this.found.set(path, local);
    return paths;
  }

  private find(recorded: string): string | undefined {
    const mapped = this.mapped(recorded);
    if (mapped !== undefined) return mapped;
    const direct = resolve(this.places.cwd, recorded);
    if (isFile(direct)) return direct;
    const name = recorded.slice(recorded.lastIndexOf('/') + 1);
    // The C library's `printf.c` is not the user's, if the program has that one too.
    const isItsFile = (local: string): boolean => bestMatches(this.namesakesOf(local), local).includes(recorded);
    return [...this.besideImages(recorded), ...this.workspace.filter((local) => mayBeNamed(local, name))]
      .map((local) => ({ local, score: sharedSuffix(recorded, local) }))
      .filter(({ score }) => score > 0)
      .sort((a, b) => b.score - a.score)
      .find(({ local }) => isItsFile(local))?.local;
  }

  private mapped(recorded: string): string | undefined {
    const path = `${recorded.toLowerCase()}/`;
    return this.mappings
      .filter(({ from }) => path.startsWith(`${from.toLowerCase()}/`))
      .map(({ from, to }) => join(to, recorded.slice(from.length)))
      .find(isFile);
  }

  private besideImages(recorded: string): string[] {
    const names = recorded.split('/').filter((name) => name !== '..');
    const roots = this.places.imageFolders.flatMap((folder) => {
      const folders = [folder];
      while (folders.length <= LEVELS_ABOVE_IMAGE) folders.push(dirname(folders[folders.length - 1]));
      return folders;
    });
    return roots.flatMap((root) => names.map((_, i) => join(root, ...names.slice(i)))).filter(isFile);
  }

  private namesakesOf(local: string): string[] {
    const name = joinSourcePath(local).split('/').at(-1) ?? '';
    this.recordedPaths ??= this.places.recorded();
    return this.recordedPaths.filter((path) => mayBeNamed(path, name) && sharedSuffix(path, local) > 0);
  }

  private inWorkspace(path: string): boolean {
    const inside = relative(this.places.cwd, path);
    return !inside.startsWith('..') && !isAbsolute(inside);
  }

  private get workspace(): string[] {
    return (this.workspaceFiles ??= filesUnder(this.places.cwd));
  }
}

/** A quick test before `sharedSuffix`. A name outside ASCII may be in a legacy code page, so it could match any. */
function mayBeNamed(path: string, name: string): boolean {
  return /[^ -~]/.test(name) || path.slice(-name.length).toLowerCase() === name.toLowerCase();
}

function filesUnder(root: string): string[] {
  const files: string[] = [];
  const folders = [root];
  for (let next = 0, seen = 0; next < folders.length && seen < MOST_ENTRIES; next++) {
    for (const entry of entriesOf(folders[next])) {
      seen++;
      if (entry.name.startsWith('.') || entry.name === 'node_modules' || NOT_SOURCE.test(entry.name)) continue;
      (entry.isDirectory() ? folders : files).push(join(folders[next], entry.name));
    }
  }
  return files;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

function sameFile(a: string | undefined, b: string): boolean {
  return a === b || (a !== undefined && isFile(a) && isFile(b) && realpathSync.native(a) === realpathSync.native(b));
}

function sameText(a: string, b: string): boolean {
  return isFile(a) && isFile(b) && Buffer.compare(readInputFile(a), readInputFile(b)) === 0;
}
