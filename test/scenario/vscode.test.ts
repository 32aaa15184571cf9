// The Testing view in a real VS Code, with the packaged extension. Each test goes on where the last one ended.
import { encode } from 'fast-png';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { clickDebugButton, lineOf, stoppedAt } from '../extension/workbench';
import { EXAMPLE, needsVsCode, VsCode } from '../support/vscode';

const POLL = { timeout: 20_000 };

describe.runIf(needsVsCode())('scenarios in VS Code', () => {
  let workspace: string;
  let code: VsCode;
  const write = (name: string, text: string) => writeFileSync(join(workspace, `${name}.lpc24xx-scenario.yaml`), text);
  const row = (label: string) => code.page.locator('.test-explorer .monaco-list-row', { hasText: label }).first();
  const stateOf = (label: string) =>
    expect.poll(() => row(label).locator('.computed-state').getAttribute('class'), POLL);
  const press = async (label: string, button: string) => {
    await code.command('Testing: Focus on Test Explorer View');
    await row(label).hover();
    await row(label).locator(`[aria-label^="${button}"]`).click();
  };

  beforeAll(async () => {
    workspace = mkdtempSync(join(tmpdir(), 'lpc24xx-workspace-'));
    cpSync(EXAMPLE, workspace, { recursive: true });
    writeFileSync(
      join(workspace, 'black.png'),
      encode({ width: 480, height: 272, channels: 1, data: new Uint8Array(480 * 272) }),
    );
    write('picture', 'steps:\n- wait-serial: commands\n- take-screenshot: { compare-with: black.png }\n- delay: 1s\n');
    write('typo', 'steps:\n- delay: 1s\n- expect: sped == 3\n');
    code = await VsCode.start({ workspace });
    await code.command('Testing: Focus on Test Explorer View');
  });

  afterAll(async () => {
    await code?.stop();
    rmSync(workspace, { recursive: true });
  });

  test('Run shows each result, and a failed screenshot at its line with the difference', async () => {
    await row('typo').waitFor();
    // On a busy host, a window's first editor does not mark the failures that came before it.
    await code.openFile('picture.lpc24xx-scenario.yaml', 3);
    await code.command('Test: Run All Tests');
    await stateOf('LCD demo').toContain('passed');
    await stateOf('picture').toContain('failed');
    await stateOf('typo').toContain('testing-error');
    await code.page.locator('.test-error-content-widget .inner').click();
    const difference = code.page.locator('img[alt=Difference]').first();
    await expect.poll(() => difference.evaluate((image: any) => image.naturalWidth), POLL).toBe(480);
  });

  test('a new file shows up, and its run can be cancelled', async () => {
    write('long', 'steps:\n- delay: 100000s\n');
    await press('long', 'Run Test');
    await stateOf('long').toContain('spin');
    await code.page.locator('.sidebar [aria-label^="Cancel Test Run"]').first().click();
    await stateOf('long').toContain('skipped');
  });

  test('Debug stops at a breakpoint, steps back, and then passes', async () => {
    write('long', 'steps:\n- write-serial: "speed 9\\r"\n- wait-serial: OK\n');
    rmSync(join(workspace, '.vscode'), { recursive: true });
    const line = lineOf('console.c', 'speed = digit[0]');
    await code.toggleBreakpoint('console.c', line);
    await press('long', 'Debug Test');
    await stoppedAt(code, 'console.c', line);
    await clickDebugButton(code, 'Step Back');
    await stoppedAt(code, 'console.c', line - 3);
    await code.command('Remove All Breakpoints');
    await clickDebugButton(code, 'Continue');
    await code.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
    await code.command('Testing: Focus on Test Explorer View');
    await stateOf('long').toContain('passed');
  });

  test('Debug stops the firmware at a failed step, also with no launch.json', async () => {
    write('long', 'steps:\n- delay: 1ms\n- expect: speed == 9\n- delay: 1ms\n');
    await code.openFile('long.lpc24xx-scenario.yaml', 3);
    await code.command('Test: Debug Test at Cursor');
    await code.page.locator('.exception-widget', { hasText: 'speed is 3' }).waitFor();
    await clickDebugButton(code, 'Stop');
    await code.command('Testing: Focus on Test Explorer View');
    await stateOf('long').toContain('failed');
  });
});
