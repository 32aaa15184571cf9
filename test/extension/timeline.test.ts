// The Timeline in a real VS Code, with the packaged extension. Each test goes on where the last one ended.
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Frame, Locator } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { EXAMPLE, needsVsCode, until, VsCode } from '../support/vscode';
import { clickDebugButton, lineOf, row, showPanel, stoppedAt } from './workbench';

/** As long as the name that it replaces. */
const MARKUP_NAME = '<img src=x a=b>';
const POLL = { timeout: 20_000 };

describe.runIf(needsVsCode())('the Timeline in VS Code', { timeout: 180_000 }, () => {
  let workspace: string;
  let code: VsCode;
  let panel: Frame;

  const text = (locator: Locator) => expect.poll(() => locator.textContent(POLL), POLL);
  const ticks = () => row(panel, 'ticks').locator('.reading');
  const add = async (name: string) => {
    await panel.locator('.adder input').fill(name);
    await code.page.keyboard.press('Enter');
    await row(panel, name).waitFor();
  };

  beforeAll(async () => {
    workspace = mkdtempSync(join(tmpdir(), 'lpc24xx-workspace-'));
    cpSync(EXAMPLE, workspace, { recursive: true });
    const elf = join(workspace, 'lcd-demo.elf');
    writeFileSync(elf, readFileSync(elf, 'latin1').replaceAll('timer_interrupt', MARKUP_NAME), 'latin1');
    code = await VsCode.start({ workspace });
  });

  afterAll(async () => {
    await code?.stop();
    rmSync(workspace, { recursive: true });
  });

  test('it records what is in use, and markup in a symbol or an expression stays text', async () => {
    await code.toggleBreakpoint('main.c', lineOf('main.c', 'console_poll'));
    await code.page.keyboard.press('F5');
    await stoppedAt(code, 'main.c');
    panel = await showPanel(code, 'timeline');
    await add('ticks');
    await add('<img src=y>');
    await clickDebugButton(code, 'Continue');
    await stoppedAt(code, 'main.c', lineOf('main.c', 'console_poll'));
    await text(row(panel, 'TIMER0').locator('.detail')).toBe(MARKUP_NAME);
    await text(row(panel, '<img src=y>').locator('.name')).toBe('<img src=y>');
    expect(await panel.locator('img').count()).toBe(0);
    await row(panel, '<img src=y>').press('Delete');
    await row(panel, '<img src=y>').waitFor({ state: 'detached' });
  });

  test("the keys measure the timer's period, and take the run back to a tick", async () => {
    const present = Number(await ticks().textContent());
    // All at once, so that no answer of the emulator can come between two keys.
    await row(panel, 'ticks').evaluate((lane: any) => {
      const { KeyboardEvent } = lane.ownerDocument.defaultView;
      for (const key of ['ArrowLeft', 'ArrowLeft', 'b', 'ArrowLeft']) {
        lane.dispatchEvent(new KeyboardEvent('keydown', { key, bubbles: true }));
      }
    });
    await text(ticks()).toBe(String(present - 2));
    await text(panel.locator('.frequency')).toMatch(/^(1(\.00\d*)? k|99\d(\.\d*)? )Hz$/);

    await row(panel, 'ticks').press('Enter');
    await stoppedAt(code, 'timer.c', lineOf('timer.c', 'ticks++'));
    await row(panel, 'ticks').press('Escape');
    await text(ticks()).toBe(String(present - 3));
  });

  test('a click on the ruler takes the run forward again', async () => {
    const ruler = panel.locator('.ruler');
    await ruler.click({ position: { x: (await ruler.boundingBox())!.width - 2, y: 25 } });
    await stoppedAt(code, 'main.c', lineOf('main.c', 'console_poll'));
    await panel.locator('.future').waitFor({ state: 'detached' });
  });

  test('the wheel zooms about the pointer, a drag pans, and a cursor can be dragged', async () => {
    const { mouse } = code.page;
    const plot = (await row(panel, 'ticks').locator('.plot').boundingBox())!;
    const [x, y] = [Math.round(plot.x + plot.width / 2), plot.y + 10];
    const cursorIsAt = (place: number) =>
      expect
        .poll(async () => Math.abs((await panel.locator('.cursor').boundingBox())!.x - place), POLL)
        .toBeLessThan(8);
    const drag = async (from: number, to: number) => {
      await mouse.move(from, y);
      await mouse.down();
      await mouse.move(to, y, { steps: 3 });
      await mouse.up();
    };
    const footer = panel.locator('.footer');
    await mouse.click(x, y);
    await cursorIsAt(x);
    const placed = await footer.textContent();
    await mouse.move(x - 40, y);
    await mouse.wheel(0, -240);
    await text(panel.locator('.head .label')).toBe('25 ms in view');
    const zoomed = (await panel.locator('.cursor').boundingBox())!.x;
    expect(Math.abs(zoomed - (x + 40))).toBeLessThan(15);
    await drag(x - 80, x - 130);
    await cursorIsAt(zoomed - 50);
    expect(await footer.textContent()).toBe(placed);
    await drag(zoomed - 50, x - 100);
    await cursorIsAt(x - 100);
    expect(await footer.textContent()).not.toBe(placed);
  });

  test('a pin and an interrupt source lead to their lanes', async () => {
    for (const [id, name] of [
      ['pins', 'P0.5'],
      ['interrupts', 'EINT1'],
    ] as const) {
      expect(await row(panel, name).count()).toBe(0);
      const other = await showPanel(code, id);
      await row(other, name).press('Enter');
      await other.locator('.details').getByText('Timeline').click();
      panel = await code.webview(`body[data-panel=timeline] [data-name="${name}"]:focus`);
    }
  });

  test('the export has the lanes', async () => {
    const file = join(workspace, 'timeline.vcd');
    await panel.locator('vscode-button[title^=Export]').click();
    const input = code.page.locator('.quick-input-box input');
    await until('the file dialog', async () => (await input.inputValue()) === file);
    await until('the export', async () => {
      await input.press('Enter', { timeout: 1000 }).catch(() => {});
      return existsSync(file) && /#\d+\n$/.test(readFileSync(file, 'latin1'));
    });
    expect(readFileSync(file, 'latin1')).toMatch(/ ticks \$end.* TIMER0_service \$end.* P1_18 \$end/s);
  });
});
