// Installs a real VS Code workbench from npm alone. No package's install script is run, since some of them download
// binaries: the native modules are compiled here instead, and ripgrep comes from the system.
import { existsSync, mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { isExecutable, run, which } from '../commands';
import { CODE_SERVER_PACKAGES, installSystemPackages } from '../system-packages';

/** VS Code 1.100, the oldest that the extension supports. It runs on Node.js 20 only. */
const VERSION = '4.100.3';
const NODE_VERSION = '20.19.5';

/** The command line that starts it. */
export type CodeServer = readonly [program: string, ...args: string[]];

/** Outside the checkout, so that every clone shares one copy. */
function cacheFolder(): string {
  const { LPC24XX_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(LPC24XX_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'lpc24xx'));
}

const serverFolder = (): string => join(cacheFolder(), `code-server-${VERSION}-${process.arch}`);

/** The prefix of a Node.js 20 with its C headers: the running one if it will do, else our own copy. */
function nodeFolder(): string {
  const own = dirname(dirname(realpathSync(process.execPath)));
  const willDo = process.versions.node.startsWith('20.') && existsSync(join(own, 'include', 'node', 'node.h'));
  return willDo ? own : join(cacheFolder(), `node-${NODE_VERSION}-${process.arch}`);
}

const nodePath = (): string => join(nodeFolder(), 'bin', 'node');
const ownServer = (): CodeServer => [nodePath(), join(serverFolder(), 'out', 'node', 'entry.js')];

/** Another version to try, which the developer has installed. */
function chosenServer(): CodeServer | undefined {
  const { LPC24XX_CODE_SERVER: program } = process.env;
  if (program && !isExecutable(program)) throw new Error(`LPC24XX_CODE_SERVER is ${program}, which is not a program.`);
  return program ? [resolve(program)] : undefined;
}

/** The installed code-server, if there is one. */
export function findCodeServer(): CodeServer | undefined {
  return chosenServer() ?? (ownServer().every(existsSync) ? ownServer() : undefined);
}

function npm(cwd: string, ...args: string[]): string {
  return run('npm', ['--loglevel=error', ...args], { cwd, stdio: 'pipe', env: { ...process.env, JOBS: 'max' } });
}

/** Unpacks and prepares a package beside `folder`, then moves it in, so an interrupted install leaves no half of one. */
function installPackage(spec: string, folder: string, prepare?: (unpacked: string) => void): void {
  if (existsSync(folder)) return;
  console.log(`Installing ${spec} into ${folder}. This is done once.`);
  mkdirSync(dirname(folder), { recursive: true });
  const staging = mkdtempSync(`${folder}.partial-`);
  try {
    const tarball = npm(staging, 'pack', spec).trim();
    run('tar', ['-xzf', tarball], { cwd: staging });
    prepare?.(join(staging, 'package'));
    if (!existsSync(folder)) renameSync(join(staging, 'package'), folder);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

function prepareServer(server: string): void {
  const vscode = join(server, 'lib', 'vscode');
  // Three separate trees, each pinned by the shrinkwrap file it ships with.
  for (const tree of [server, vscode, join(vscode, 'extensions')]) {
    npm(tree, 'install', '--ignore-scripts', '--omit=dev', '--no-audit', '--no-fund');
  }
  symlinkSync('node_modules', join(vscode, 'node_modules.asar'));

  // The server won't load without argon2. spdlog writes the log files, native-watchdog ends an orphaned extension
  // host and node-pty runs shells in the terminal. `npm explore` puts npm's own node-gyp on PATH.
  const compile = (tree: string, name: string, tool: string): void => {
    npm(tree, 'explore', name, '--', tool, 'rebuild', `--nodedir="${nodeFolder()}"`);
    run(nodePath(), ['-e', 'require(process.argv[1])', name], { cwd: tree, stdio: 'pipe' });
  };
  compile(server, 'argon2', 'node-pre-gyp');
  for (const name of ['@vscode/spdlog', 'native-watchdog', 'node-pty']) compile(vscode, name, 'node-gyp');
}

/** Quick Open and Search run ripgrep. Everything else works without it. */
function linkRipgrep(): void {
  const ripgrep = which('rg');
  const link = join(serverFolder(), 'lib', 'vscode', 'node_modules', '@vscode', 'ripgrep', 'bin', 'rg');
  if (!ripgrep || existsSync(link)) return;
  mkdirSync(dirname(link), { recursive: true });
  rmSync(link, { force: true });
  symlinkSync(ripgrep, link);
}

/** Installs code-server and what it needs, unless that has been done. */
export function installCodeServer(): CodeServer {
  const chosen = chosenServer();
  if (chosen) return chosen;
  if (process.platform === 'win32')
    throw new Error('code-server does not run on Windows. Install VS Code, or use WSL.');
  const missing = installSystemPackages(CODE_SERVER_PACKAGES).filter((name) => name !== 'ripgrep');
  if (missing.length > 0 && !existsSync(serverFolder())) {
    throw new Error(`Installing code-server needs ${missing.join(', ')}.`);
  }

  // These are the packages that npm's `node` package picks from in its install script.
  const target = `${process.platform}-${process.arch}`;
  installPackage(`${target === 'darwin-arm64' ? 'node-bin' : 'node'}-${target}@${NODE_VERSION}`, nodeFolder());
  installPackage(`code-server@${VERSION}`, serverFolder(), prepareServer);
  linkRipgrep();
  return ownServer();
}
