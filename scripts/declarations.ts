import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type TypeScript from 'typescript';

/** Writes the types of a module of `src`, and of all that those import, into `folder`. */
export function writeDeclarations(root: string, module: string, folder: string): void {
  // It takes half a second to load, which the other parts of a build do not need.
  const ts = createRequire(join(root, 'package.json'))('typescript') as typeof TypeScript;
  const fileName = join(root, 'src', `${module}.ts`);
  const { outputText, diagnostics = [] } = ts.transpileDeclaration(readFileSync(fileName, 'utf8'), { fileName });
  for (const { messageText } of diagnostics) {
    throw new Error(`${fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
  }
  const file = join(folder, `${module}.d.ts`);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, outputText);
  for (const { fileName: imported } of ts.preProcessFile(outputText).importedFiles) {
    writeDeclarations(root, join(dirname(module), imported), folder);
  }
}
