/** The one way tests use outside tools: `needs` to ask for them, `runTool` to run one, `compile` to build firmware. */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const CACHE = join(ROOT, '.cache', 'firmware');
const STARTUP = join(ROOT, 'test', 'firmware', 'startup.S');
const LINKER_SCRIPT = join(ROOT, 'test', 'firmware', 'flash.ld');
const GCC = 'arm-none-eabi-gcc';
const CPU = '-mcpu=arm7tdmi-s';

/**
 * For `describe.runIf(needs('arm-none-eabi-gcc'))`: whether all the tools are on PATH.
 * A missing one is named; in CI it throws, because a left-out test is a failure there.
 */
export function needs(...tools: string[]): boolean {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const suffix = process.platform === 'win32' ? '.exe' : '';
  const missing = tools.filter((tool) => !folders.some((folder) => existsSync(join(folder, tool + suffix))));
  if (missing.length === 0) return true;
  if (process.env.CI) throw new Error(`Tests need ${missing.join(', ')}, which is not on PATH.`);
  process.stderr.write(`Leaving out tests that need ${missing.join(', ')}, which is not on PATH.\n`);
  return false;
}

/** Runs a tool and returns its standard output. A failure throws, with what the tool printed. */
export function runTool(tool: string, args: string[], options: { cwd?: string; input?: string } = {}): string {
  const result = spawnSync(tool, args, { ...options, encoding: 'utf8', maxBuffer: 1 << 28, timeout: 120_000 });
  if (result.status !== 0) throw new Error(`${tool} ${args.join(' ')} failed:\n${result.error ?? result.stderr}`);
  return result.stdout;
}

export interface Build {
  /** Source files, absolute or relative to the project's root. The extension picks the language. */
  files?: string[];
  /** Inline sources and headers by file name, such as `{ 'main.c': '...' }`. They are written beside the ELF. */
  sources?: Record<string, string>;
  /** Default `gcc`. Clang builds use GCC's C library and start-up assembler, so they need both. */
  compiler?: 'gcc' | 'clang';
  /** Default `ld`, which is GNU's. `lld` (the tool `ld.lld`) makes no ARMv4T veneers: keep to one instruction set. */
  linker?: 'ld' | 'lld';
  /** Such as `['-O2', '-mthumb']`. They follow `-mcpu=arm7tdmi-s -g`, and reach the link step too. */
  flags?: string[];
  /** No start-up code and no C library. The section `.vectors`, then `.text`, goes to address 0. */
  bare?: boolean;
  /** The text of a linker script to use in place of `test/firmware/flash.ld`. */
  linkerScript?: string;
}

/**
 * Builds a program and returns the path of its ELF, which is cached by the content of the build.
 * With the default start-up (`test/firmware/startup.S`), `main` runs in System mode with IRQ and FIQ enabled,
 * and its result is the semihosting exit status. The C library is newlib with stubbed system calls;
 * pass `--specs=rdimon.specs` and call `initialise_monitor_handles()` for semihosted ones.
 */
export function compile(build: Build): string {
  const files = (build.files ?? []).map((file) => resolve(ROOT, file));
  const folder = join(CACHE, fingerprint(build, files));
  const elf = join(folder, 'program.elf');
  if (existsSync(elf)) return elf;

  // Workers may race to build the same program: each uses a folder of its own, and the first rename wins.
  mkdirSync(CACHE, { recursive: true });
  const scratch = mkdtempSync(`${folder}-`);
  try {
    buildIn(scratch, folder, build, files);
    renameSync(scratch, folder);
  } catch (error) {
    rmSync(scratch, { recursive: true, force: true });
    if (!existsSync(elf)) throw error;
  }
  return elf;
}

function fingerprint(build: Build, files: string[]): string {
  const headers = [...new Set(files.map((file) => dirname(file)))].flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /\.(h|hpp|inc)$/.test(name))
      .map((name) => join(folder, name)),
  );
  const hash = createHash('sha256').update(JSON.stringify([ROOT, build]));
  for (const file of [fileURLToPath(import.meta.url), STARTUP, LINKER_SCRIPT, ...files, ...headers]) {
    hash.update(readFileSync(file));
  }
  return hash.digest('hex').slice(0, 20);
}

function buildIn(cwd: string, finalFolder: string, build: Build, files: string[]): void {
  const { sources = {}, flags = [], bare = false, linkerScript } = build;
  for (const [name, text] of Object.entries({ ...sources, ...(linkerScript && { 'link.ld': linkerScript }) })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text.endsWith('\n') ? text : `${text}\n`);
  }

  const inputs = [...Object.keys(sources), ...files].filter((file) => /\.(c|cc|cpp|s|S)$/.test(file));
  const isCpp = (file: string) => ['.cc', '.cpp'].includes(extname(file));
  const common = [CPU, '-g', `-fdebug-prefix-map=${cwd}=${finalFolder}`];
  const objects = inputs.map((input, i) => {
    const language = isCpp(input) ? ['-fno-exceptions', '-fno-rtti', '-fno-threadsafe-statics'] : [];
    const args = [...common, ...language, ...flags, '-c', input, '-o', `${i}.o`];
    if (build.compiler === 'clang') runTool('clang', [...clangTarget(), ...args], { cwd });
    else runTool(GCC, args, { cwd });
    return `${i}.o`;
  });
  if (!bare) {
    runTool(GCC, [...common, '-c', STARTUP, '-o', 'startup.o'], { cwd });
    objects.unshift('startup.o');
  }

  const script = ['-T', linkerScript ? 'link.ld' : LINKER_SCRIPT];
  if (build.linker === 'lld') {
    const linkerFlags = flags.filter((flag) => flag.startsWith('-Wl,')).flatMap((flag) => flag.split(',').slice(1));
    const libraries = (bare ? ['libgcc.a'] : ['libc.a', 'libgcc.a']).map(gccFile);
    runTool('ld.lld', [...script, ...objects, ...linkerFlags, ...libraries, '-o', 'program.elf'], { cwd });
    return;
  }
  const linkFlags =
    build.compiler === 'clang' ? flags.filter((flag) => /^(-Wl,|-l|--specs|-mthumb$)/.test(flag)) : flags;
  const specs = flags.some((flag) => flag.includes('rdimon.specs')) ? [] : ['--specs=nosys.specs'];
  const libraries = bare ? ['-nostdlib', '-lgcc'] : ['-nostartfiles', ...specs, '-lm'];
  runTool(GCC, [CPU, ...script, ...objects, ...linkFlags, ...libraries, '-o', 'program.elf'], { cwd });
}

function gccFile(name: string): string {
  return runTool(GCC, [CPU, `-print-file-name=${name}`]).trim();
}

/** Clang has no C library of its own for this target, so it gets newlib's headers and GCC's size of an enum. */
function clangTarget(): string[] {
  const dependencies = runTool(GCC, ['-M', '-xc', '-'], { input: '#include <newlib.h>\n' });
  const header = dependencies.split(/\s+/).find((path) => path.endsWith('newlib.h'));
  return [
    '--target=armv4t-none-eabi',
    '-fshort-enums',
    '-Qunused-arguments',
    ...(header ? ['-idirafter', dirname(header)] : []),
  ];
}
