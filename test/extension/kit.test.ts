// A session in a real VS Code with firmware that works a board. Each test goes on where the last one ended.
import { decode } from 'fast-png';
import { appendFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Frame, Locator } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { needs } from '../support/toolchain';
import { needsVsCode, until, VsCode } from '../support/vscode';
import { addKit, kitFirmware, sendCanFrame } from './kit';
import { answerFileDialog, clickDebugButton, row, showPanel } from './workbench';

/** As long as the greeting that it replaces. */
const MARKUP = '<img src=x ab>';
const POLL = { timeout: 20_000 };

const text = (locator: Locator) => expect.poll(() => locator.textContent(POLL), POLL);

describe.runIf(needsVsCode() && needs('arm-none-eabi-gcc'))('a board in VS Code', () => {
  let code: VsCode;
  let workspace: string;
  let board: Frame, traffic: Frame;

  const display = () => text(board.locator('.display title'));
  const status = () => text(code.page.locator('.statusbar'));
  const button = () => board.getByRole('button', { name: 'eint0' });
  const answer = async (typed: string) => {
    await code.page.locator('.quick-input-box input').fill(typed);
    await code.page.keyboard.press('Enter');
  };

  beforeAll(async () => {
    workspace = mkdtempSync(join(tmpdir(), 'lpc24xx-workspace-'));
    const elf = join(workspace, 'kit.elf');
    writeFileSync(elf, readFileSync(kitFirmware(), 'latin1').replace('Hello, LPC2388', MARKUP), 'latin1');
    addKit(workspace, elf);
    code = await VsCode.start({ workspace, viewport: { width: 1500, height: 1200 } });
    await code.launch('Kit');
  });

  afterAll(async () => {
    await code?.stop();
    rmSync(workspace, { recursive: true });
  });

  test("the knob moves the board's LEDs and its display, whose text stays text", async () => {
    board = await showPanel(code, 'board');
    await display().toContain(`${MARKUP}  \n1.65 V`);
    expect(await board.locator('img').count()).toBe(0);
    await board.getByLabel('led6: off').waitFor();
    await board.getByRole('slider', { name: 'knob position' }).press('End');
    await display().toContain('3.30 V');
    await board.getByLabel('led6: on').waitFor();
    await board.getByLabel('led7: 25 %').waitFor();
  });

  test('firmware counts a click, a key, and a tap that was made at a stop', async () => {
    await button().click();
    await display().toContain('Count 1');
    await button().press('Space');
    await display().toContain('Count 2');
    await board.locator('.push[aria-pressed=false]').waitFor();
    await clickDebugButton(code, 'Pause');
    await status().toContain('cycles');
    await button().click();
    await board.locator('.push[title*="let it go"]').waitFor();
    await clickDebugButton(code, 'Continue');
    await display().toContain('Count 3');
    await board.locator('.push[aria-pressed=false]').waitFor();
  });

  test('Live Watch sets a variable while it runs, and the reset button undoes that', async () => {
    await code.command('LPC24xx: Add to Live Watch…');
    await answer('presses');
    const watch = code.page.locator('.customview-tree .monaco-list-row', { hasText: 'presses' });
    await watch.hover();
    await watch.getByLabel('Set Value…').click();
    await code.page.getByText('A new value for presses').waitFor();
    await answer('7');
    await display().toContain('Count 7');
    await board.locator('vscode-button', { hasText: 'Reset' }).click();
    await display().toContain('Count 0');
  });

  test('a panel follows the active one of two runs', async () => {
    await code.launch('Bare');
    await text(board.locator('.title')).toContain('generic');
    await clickDebugButton(code, 'Stop');
    await text(board.locator('.title')).toContain('mcb2300');
    await display().toContain('Count 0');
  });

  test('Traffic has what came before it, and the answer to a CAN frame, whose bytes stay text', async () => {
    traffic = await showPanel(code, 'traffic');
    await text(row(traffic, '1')).toContain('DHCP Discover');
    await sendCanFrame(traffic, '800#00');
    await text(traffic.getByRole('alert')).toContain('above 7FF');
    await sendCanFrame(traffic, `123#${Buffer.from('<img a>').toString('hex')}`);
    await traffic.getByText('0x124').click();
    await text(traffic.locator('.bytes')).toContain('<img a>');
    expect(await traffic.locator('img').count()).toBe(0);
    await traffic.locator('.toolbar input').first().fill('0x12 -sent');
    await expect
      .poll(() => traffic.locator('.entry .grow').allTextContents(), POLL)
      .toEqual([expect.stringContaining('0x123')]);
  });

  test('a row of Traffic leads to its moment in the Timeline', async () => {
    await traffic.getByText('0x123').click();
    await traffic.locator('.details').getByText('Timeline').click();
    const timeline = await code.webview('body[data-panel=timeline] [data-name="CAN RX"]:focus');
    await text(row(timeline, 'CAN RX').locator('.reading')).toBe('7 B');
    await code.command('View: Close Editor');
  });

  test('Save as PNG writes the picture of a display that has its own controller', async () => {
    const lcd = await showPanel(code, 'lcd');
    const file = join(workspace, 'saved.png');
    await lcd.locator('vscode-button[title="Save as PNG"]').click();
    await answerFileDialog(code, file);
    await until('the picture', () => existsSync(file) && readFileSync(file).includes('IEND'));
    // Characters of 5 × 8 dots, with one dot between and around them.
    expect(decode(readFileSync(file))).toMatchObject({ width: 16 * 6 + 1, height: 2 * 9 + 1 });
    expect(await lcd.locator('vscode-button[title^="Break when"]').count()).toBe(0);
  });

  test('the speed is chosen from the status bar', async () => {
    await code.page.locator('.statusbar').getByText('Real time').click();
    await code.page.locator('.quick-input-list').getByText('0.01×').click();
    await status().toContain('0.01×');
    await clickDebugButton(code, 'Stop');
  });

  test('a crash of the worker is told and ends the run, and the next run works', async () => {
    const extensions = join(code.server.profile, 'extensions');
    const installed = readdirSync(extensions).find((name) => name.includes('lpc24xx')) as string;
    const worker = join(extensions, installed, 'dist', 'worker.js');
    const sound = readFileSync(worker);
    const onReset = `(m) => { if (m.request?.action?.kind === 'reset') throw new Error('out of cheese'); }`;
    appendFileSync(worker, `\nrequire('node:worker_threads').parentPort.on('message', ${onReset});`);
    await code.launch('Kit');
    await status().toContain('Real time');
    board = await showPanel(code, 'board');
    await board.locator('vscode-button', { hasText: 'Reset' }).click();
    await code.page.locator('.notifications-toasts').getByText('has ended: out of cheese').waitFor();
    await code.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });

    writeFileSync(worker, sound);
    await board.getByText('Start again').click();
    await board.locator('.banner').waitFor({ state: 'detached' });
    await button().click();
    await display().toContain('Count 1');
  });
});
