// What the tests and the screenshot script do to the extension in a real VS Code.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Frame, Locator } from 'playwright-core';
import { PANEL_TITLES, type PanelId } from '../../src/protocol/panels';
import { EXAMPLE, until, type VsCode } from '../support/vscode';

/** The number of the example's first line that holds `text`. */
export function lineOf(file: string, text: string): number {
  const lines = readFileSync(join(EXAMPLE, file), 'utf8').split('\n');
  return lines.findIndex((line) => line.includes(text)) + 1;
}

export async function showPanel(code: VsCode, id: PanelId): Promise<Frame> {
  await code.command(`LPC24xx: Show ${PANEL_TITLES[id]}`);
  return code.webview(`body[data-panel=${id}] > *`);
}

export function row(panel: Frame, name: string): Locator {
  return panel.locator(`[role=treeitem][data-name="${name}"]`).last();
}

/** Waits for the Call Stack view to show a stop in `file`, on `line` if one is given. */
export async function stoppedAt(code: VsCode, file: string, line?: number): Promise<void> {
  const frame = code.page.locator('.debug-call-stack .monaco-list-row:has(.stack-frame)').first();
  const place = new RegExp(`line ${line ?? '\\d+'}, .*${file}$`);
  const label = () => frame.getAttribute('aria-label', { timeout: 1000 }).catch(() => '');
  await until(`a stop at ${file}:${line}`, async () => place.test((await label()) ?? ''));
}

export async function clickDebugButton(code: VsCode, label: string): Promise<void> {
  await code.page.locator(`.debug-toolbar [aria-label^="${label}"]`).first().click();
}

/** A checksum of the LCD panel's canvas. */
export function pictureSum(panel: Frame): Promise<number> {
  return panel.locator('canvas').evaluate((canvas: any) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return new Uint32Array(data.buffer).reduce((sum, pixel) => (Math.imul(sum, 31) + pixel) | 0, 0);
  });
}

export async function answerFileDialog({ page }: VsCode, path: string): Promise<void> {
  const input = page.locator('.quick-input-box input');
  await until('the file dialog', async () => (await input.inputValue()).startsWith('/'));
  await until('the dialog to close', async () => {
    // While it reads its first folder, the dialog writes over what is typed.
    await input.fill(path, { timeout: 1000 }).catch(() => {});
    await page.waitForTimeout(200);
    if ((await input.inputValue()) === path) await input.press('Enter', { timeout: 1000 }).catch(() => {});
    await page.waitForTimeout(300);
    return input.isHidden();
  });
}
