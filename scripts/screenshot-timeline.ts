// Retakes media/timeline.png, in a real VS Code. Run `npm run package` first.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { clickDebugButton, row, showPanel, stoppedAt } from '../test/extension/workbench';
import { VsCode } from '../test/support/vscode';
import { BOARD, signalsElf } from '../test/timeline/firmware';
import { ROOT } from './project';

async function pose(code: VsCode): Promise<void> {
  const { keyboard, mouse } = code.page;
  await code.command('View: Show Run and Debug');
  await code.page.locator('.start-debug-action-item', { hasText: 'Signals' }).locator('.codicon').first().click();
  await stoppedAt(code, 'signals.c');
  const panel = await showPanel(code, 'timeline');
  for (const name of ['state', 'brightness']) {
    await panel.locator('.adder input').fill(name);
    await keyboard.press('Enter');
    await row(panel, name).waitFor();
  }
  await clickDebugButton(code, 'Continue');
  await panel.locator('.recorded', { hasText: /(\d{3} ms|\d s) recorded/ }).waitFor();
  await clickDebugButton(code, 'Pause');
  await stoppedAt(code, 'signals.c');
  await code.page.locator('.part.panel [aria-label^="Hide Panel"]').click();
  await code.page.locator('.tab[aria-label^="Timeline"]').click();
  await code.command('View: Toggle Maximize Editor Group');

  const press = async (name: string, keys: string[]): Promise<void> => {
    await row(panel, name).focus();
    for (const key of keys) await keyboard.press(key);
  };
  await press('P0.16', ['a', 'ArrowLeft', 'ArrowLeft', 'b', 'ArrowRight', 'ArrowRight', '0', 'a']);
  await mouse.move(0, 0);
  await panel.locator(':focus').blur();
  await code.page.waitForTimeout(1000);
  await panel.locator('body').screenshot({ path: join(ROOT, 'media', 'timeline.png') });
}

async function main(): Promise<void> {
  const workspace = mkdtempSync(join(tmpdir(), 'lpc24xx-workspace-'));
  const configuration = { type: 'lpc24xx', request: 'launch', name: 'Signals', executable: signalsElf(), board: BOARD };
  mkdirSync(join(workspace, '.vscode'));
  writeFileSync(join(workspace, '.vscode', 'launch.json'), JSON.stringify({ configurations: [configuration] }));
  const code = await VsCode.start({ workspace, viewport: { width: 1500, height: 566 } });
  try {
    await pose(code);
  } finally {
    await code.stop();
    rmSync(workspace, { recursive: true });
  }
}

void main();
