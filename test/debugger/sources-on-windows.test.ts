import { expect, test, vi } from 'vitest';
import { Sources } from '../../src/debugger/sources';

vi.mock('node:path', async (original) => (await original<typeof import('node:path')>()).win32);

/** A disk as Windows shows one: either slash and any letter case reach a file, which keeps its own spelling. */
vi.mock('node:fs', () => {
  const files = [
    String.raw`C:\Work\Lab\Src\Main.c`,
    String.raw`C:\Work\Lab\Lib\uart.c`,
    String.raw`D:\Original\Lib\uart.c`,
    String.raw`D:\Vendor\Src\lcd.c`,
    String.raw`\\server\share\Build\Src\adc.c`,
  ];
  const folded = (path: string) => path.replaceAll('/', '\\').toLowerCase();
  const fileAt = (path: string) => files.find((file) => folded(file) === folded(path));
  return {
    existsSync: (path: string) => files.some((file) => `${folded(file)}\\`.startsWith(`${folded(path)}\\`)),
    statSync: (path: string) => fileAt(path) && { isFile: () => true, size: 1 },
    readFileSync: () => 'text',
    realpathSync: { native: fileAt },
    readdirSync: (folder: string) =>
      files
        .filter((file) => folded(file).startsWith(`${folded(folder)}\\`))
        .map((file) => file.slice(folder.length + 1).split('\\'))
        .map(([name, ...rest]) => ({ name, isDirectory: () => rest.length > 0 })),
  };
});

const sourcesOf = (recorded: string, sourceFileMap = {}) =>
  new Sources({
    cwd: String.raw`c:\work\lab`,
    imageFolders: [String.raw`\\server\share\Build\Obj`],
    sourceFileMap,
    images: [],
    recorded: () => [recorded],
  });

test.each([
  ['built here', 'C:/WORK/LAB/SRC/MAIN.C', String.raw`c:\Work\Lab\Src\Main.c`, {}],
  ['on another drive', 'd:/vendor/src/lcd.c', String.raw`D:\Vendor\Src\lcd.c`, {}],
  ['with a relative path', 'src/main.c', String.raw`c:\Work\Lab\Src\Main.c`, {}],
  ['built on a drive that is gone', 'E:/Old/src/main.c', String.raw`c:\Work\Lab\Src\Main.c`, {}],
  ['built on Linux', '/home/ann/lab/src/main.c', String.raw`c:\Work\Lab\Src\Main.c`, {}],
  ['built under Cygwin', '/cygdrive/c/Work/Lab/Src/Main.c', String.raw`c:\Work\Lab\Src\Main.c`, {}],
  ['beside an image on a share', 'E:/Old/src/adc.c', String.raw`\\server\share\Build\Src\adc.c`, {}],
  ['in a mapped folder', 'E:/Old/src/lcd.c', String.raw`d:\Vendor\Src\lcd.c`, { 'e:\\old\\': 'D:\\Vendor' }],
])('on Windows, a file %s is found in both directions', (_, recorded, inEditor, map) => {
  const local = sourcesOf(recorded, map).toLocal(recorded);
  expect(local?.toLowerCase()).toBe(inEditor.toLowerCase());
  expect(sourcesOf(recorded, map).toRecorded(inEditor)).toEqual([recorded]);
});

test("on Windows, the workspace's copy of a file on another drive stands for it, as the editor spells it", () => {
  const [recorded, copy] = ['D:/Original/Lib/uart.c', String.raw`c:\Work\Lab\Lib\uart.c`];
  const sources = sourcesOf(recorded);
  expect([sources.toRecorded(copy), sources.toLocal(recorded)]).toEqual([[recorded], copy]);
});
