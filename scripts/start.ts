import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { buildBundles } from './bundles';
import { installCodeServer } from './code-server/install';
import { launchCodeServer } from './code-server/launch';
import { run, script } from './commands';
import { findDesktopEditor } from './desktop-editor';
import { EXAMPLE, ROOT } from './project';
import { buildVsix } from './vsix';

async function openOnDesktop(editor: string): Promise<void> {
  await buildBundles(ROOT);
  run(editor, ['--new-window', `--extensionDevelopmentPath=${ROOT}`, EXAMPLE, join(EXAMPLE, 'main.c')]);
  console.log('The example is opening in VS Code. Press F5 there.');
}

async function serveToBrowser(): Promise<void> {
  const installed = installCodeServer();
  const vsix = await buildVsix();
  // Leaving through `exit` is what stops the server and removes its profile.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));

  const password = randomBytes(12).toString('hex');
  const settings = { 'workbench.startupEditor': 'readme' };
  const server = await launchCodeServer(installed, { vsix, workspace: EXAMPLE, password, settings });
  console.log(`
Open this address in a browser, then press F5 there. Ctrl+C here stops the server.

  Address:  ${server.url}/
  Password: ${password}
`);
  await server.exited;
  throw new Error(`code-server has stopped.\n${server.log()}`);
}

script((args) => {
  const { values } = parseArgs({ args, options: { browser: { type: 'boolean' } } });
  const editor = values.browser ? undefined : findDesktopEditor();
  return editor ? openOnDesktop(editor) : serveToBrowser();
});
