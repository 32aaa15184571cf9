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
const VIEWPORT = { width: 1500, height: 1200 };

const text = (locator: Locator) => expect.poll(() => locator.textContent(POLL), POLL);

/** Tells apart the three colours that the test paints with. */
async function pixelOf(lcd: Frame, x: number, y: number): Promise<string> {
  const read = (canvas: any, at: number[]) => [...canvas.getContext('2d').getImageData(...at, 1, 1).data];
  const [red, , blue] = await lcd.locator('canvas').evaluate(read, [x, y]);
  return ['black', 'blue', 'red', 'white'][2 * Number(red > 128) + Number(blue > 128)];
}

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
    code = await VsCode.start({ workspace, viewport: VIEWPORT });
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

  test('Traffic keeps its newest row in sight when it is made shorter', async () => {
    traffic = await showPanel(code, 'traffic');
    await traffic.locator('.toolbar input').first().fill('0x');
    for (let n = 0; n < 8; n++) await sendCanFrame(traffic, `2${n}0#00`);
    await text(traffic.locator('.entry').last()).toContain('0x271');
    const tree = traffic.locator('.tree');
    const hidden = () =>
      tree.evaluate(({ scrollTop, scrollHeight, clientHeight }: any) => ({
        above: scrollTop > 0,
        below: scrollHeight - clientHeight - scrollTop > 1,
      }));
    await code.page.setViewportSize({ ...VIEWPORT, height: 700 });
    await expect.poll(hidden, POLL).toEqual({ above: true, below: false });
    await code.page.setViewportSize(VIEWPORT);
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

  test('the mouse is a pen on the touch screen, also when the picture is turned', async () => {
    await code.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
    await code.launch('Paint');
    const lcd = await showPanel(code, 'lcd');
    const { mouse } = code.page;
    const colourAt = (x: number, y: number) => expect.poll(() => pixelOf(lcd, x, y), POLL);
    /** From shares of the glass's width and height. */
    const moveTo = async (across: number, down: number) => {
      const { x, y, width, height } = (await lcd.locator('.glass').boundingBox())!;
      await mouse.move(x + across * width, y + down * height);
    };
    // From paint.c: a row of 40-pixel buttons above the paper, and a pen that is blue until the second is pressed.
    await colourAt(60, 20).toBe('red');
    await moveTo(40 / 320, 200 / 240);
    await mouse.down();
    await colourAt(40, 200).toBe('blue');
    await moveTo(280 / 320, 200 / 240);
    await colourAt(160, 200).toBe('blue');
    await mouse.up();

    // A quarter turn clockwise puts the picture's top at the right.
    await lcd.locator('vscode-button[title^=Rotate]').click();
    await lcd.locator('.turned[style*="90deg"]').waitFor();
    for (const [x, y] of [
      [60, 20],
      [240, 80],
    ]) {
      await moveTo(1 - y / 240, x / 320);
      await mouse.down();
      await mouse.up();
    }
    await colourAt(240, 80).toBe('red');
    expect(await pixelOf(lcd, 150, 50)).toBe('white');
    await clickDebugButton(code, 'Stop');
    await code.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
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
