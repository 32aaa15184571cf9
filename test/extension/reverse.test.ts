// Going back and measuring in a real VS Code, with the packaged extension. Each test goes on where the last one ended.
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { EXAMPLE, needsVsCode, until, VsCode } from '../support/vscode';
import { clickDebugButton, lineOf, pictureSum, showPanel, stoppedAt } from './workbench';

const POLL = { timeout: 20_000 };

describe.runIf(needsVsCode())('going back and measuring in VS Code', () => {
  let workspace: string;
  let code: VsCode;

  beforeAll(async () => {
    workspace = mkdtempSync(join(tmpdir(), 'lpc24xx-workspace-'));
    cpSync(EXAMPLE, workspace, { recursive: true });
    rmSync(join(workspace, '.vscode'), { recursive: true });
    code = await VsCode.start({ workspace, viewport: { width: 1500, height: 1200 } });
  });

  afterAll(async () => {
    await code?.stop();
    rmSync(workspace, { recursive: true });
  });

  test('Step Back takes the picture back, and a click on a pixel lands on the line that drew it', async () => {
    await code.toggleBreakpoint('main.c', lineOf('main.c', 'lcd_show'));
    await code.page.keyboard.press('F5');
    await stoppedAt(code, 'main.c');
    const lcd = await showPanel(code, 'lcd');
    await clickDebugButton(code, 'Continue');
    await stoppedAt(code, 'main.c', lineOf('main.c', 'lcd_show'));
    await lcd.locator('canvas').waitFor();
    const first = await pictureSum(lcd);
    await clickDebugButton(code, 'Step Over');
    await expect.poll(() => pictureSum(lcd), POLL).not.toBe(first);
    await clickDebugButton(code, 'Step Back');
    await stoppedAt(code, 'main.c', lineOf('main.c', 'lcd_show'));
    await expect.poll(() => pictureSum(lcd), POLL).toBe(first);

    await lcd.locator('vscode-button[title^="Who wrote"]').click();
    await lcd.locator('canvas').click({ position: { x: 5, y: 5 } });
    await stoppedAt(code, 'scene.c', lineOf('scene.c', 'row[x] = pattern'));
  });

  test("a variable's context menu goes to its last write", async () => {
    const variables = code.page.locator('.debug-variables');
    const sky = variables.locator('.name', { hasText: /^sky/ });
    // The first click may go to the scope of the stop before.
    await until('the variable', async () => {
      const closed = variables.locator('[aria-expanded=false]', { hasText: 'This File' });
      await closed.click({ timeout: 1000 }).catch(() => {});
      return sky.isVisible();
    });
    await sky.click({ button: 'right' });
    await until('the menu to act', async () => {
      await code.page
        .getByRole('menuitem', { name: 'Who Wrote This?' })
        .click({ timeout: 1000 })
        .catch(() => {});
      return code.page.getByRole('menuitem', { name: 'Who Wrote This?' }).isHidden();
    });
    await stoppedAt(code, 'scene.c', lineOf('scene.c', 'sky[y][x] ='));
  });

  test('the machine is saved to a file', async () => {
    await code.command('LPC24xx: Save Machine…');
    const input = code.page.locator('.quick-input-box input');
    await until('the file dialog', async () => (await input.inputValue()).endsWith('saved.machine'));
    await until('the file', async () => {
      await input.press('Enter', { timeout: 1000 }).catch(() => {});
      return existsSync(join(workspace, 'saved.machine'));
    });
  });

  test('the trace, the profile and the coverage tell what ran between two stops', async () => {
    const { page } = code;
    await code.command('LPC24xx: Start Coverage');
    await code.command('LPC24xx: Start Profile');
    await code.command('Remove All Breakpoints');
    await code.toggleBreakpoint('main.c', lineOf('main.c', 'console_poll'));
    await clickDebugButton(code, 'Continue');
    await stoppedAt(code, 'main.c', lineOf('main.c', 'console_poll'));

    await code.command('LPC24xx: Show Trace');
    await page
      .locator('.monaco-editor[data-uri^="lpc24xx-trace"]')
      .getByText(/lcd\.c:\d+/)
      .first()
      .waitFor();
    await code.command('LPC24xx: Show Profile');
    await code.webview('text=draw_wave');
    await code.command('LPC24xx: Show Coverage');
    const share = (file: string) =>
      page
        .locator('.test-coverage-list-item', { hasText: file })
        .first()
        .textContent()
        .then((text) => parseFloat(/[\d.]+%/.exec(text!)![0]));
    expect(await share('text.c')).toBeGreaterThan(50);
    expect(await share('clock.c')).toBe(0);
  });
});
