import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { findDesktopEditor } from '../../scripts/desktop-editor';

let home: string;

function install(folder: string, name = process.platform === 'win32' ? 'code.cmd' : 'code') {
  mkdirSync(join(home, folder), { recursive: true });
  writeFileSync(join(home, folder, name), '', { mode: 0o755 });
  return join(home, folder, name);
}

beforeEach(() => {
  home = mkdtempSync(join(tmpdir(), 'editor-'));
  vi.stubEnv('PATH', join(home, 'bin'));
  vi.stubEnv('DISPLAY', ':0');
  vi.stubEnv('WAYLAND_DISPLAY', undefined);
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(home, { recursive: true });
});

test('VS Code is found on PATH', () => {
  expect(findDesktopEditor('linux')).toBeUndefined();
  const code = install('bin');
  expect(findDesktopEditor('linux')).toBe(code);
});

test('it is passed over on Linux with no screen', () => {
  install('bin');
  vi.stubEnv('DISPLAY', undefined);
  expect(findDesktopEditor('linux')).toBeUndefined();
});

test("a remote window's stand-in is passed over", () => {
  install('remote-cli');
  vi.stubEnv('PATH', join(home, 'remote-cli'));
  expect(findDesktopEditor('linux')).toBeUndefined();
});

test("on Windows it is found in the user installer's folder", () => {
  const code = install('Programs/Microsoft VS Code/bin', 'code.cmd');
  vi.stubEnv('LOCALAPPDATA', home);
  expect(findDesktopEditor('win32')).toBe(code);
});
