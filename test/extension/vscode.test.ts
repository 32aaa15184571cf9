// One debugging session in a real VS Code, with the packaged extension. Each test goes on where the last one ended.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Frame, Locator } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { compile } from '../support/toolchain';
import { EXAMPLE, needsVsCode, until, VsCode } from '../support/vscode';
import { answerFileDialog, clickDebugButton, lineOf, pictureSum, row, showPanel, stoppedAt } from './workbench';

/** As long as the name that it replaces. */
const MARKUP_NAME = '<img src=x a=b>';
const POLL = { timeout: 20_000 };

describe.runIf(needsVsCode())('in VS Code', () => {
  let workspace: string;
  let code: VsCode;
  let registers: Frame, lcd: Frame, pins: Frame, interrupts: Frame;

  const text = (locator: Locator) => expect.poll(() => locator.textContent(POLL), POLL);
  const search = (panel: Frame, wanted: string) => panel.locator('.toolbar input').first().fill(wanted);
  const open = (panel: Frame, name: string) => row(panel, name).locator('.codicon').first().click();
  const status = () => code.page.locator('.statusbar');
  const stepOverTo = async (line: string) => {
    await clickDebugButton(code, 'Step Over');
    await stoppedAt(code, 'main.c', lineOf('main.c', line));
  };
  const clickAction = async (panel: Frame, name: string, label: string) => {
    await row(panel, name).hover();
    await row(panel, name).locator(`vscode-button[title="${label}"]`).click();
  };

  beforeAll(async () => {
    workspace = mkdtempSync(join(tmpdir(), 'lpc24xx-workspace-'));
    cpSync(EXAMPLE, workspace, { recursive: true });
    rmSync(join(workspace, '.vscode'), { recursive: true });
    const elf = join(workspace, 'lcd-demo.elf');
    writeFileSync(elf, readFileSync(elf, 'latin1').replaceAll('timer_interrupt', MARKUP_NAME), 'latin1');
    code = await VsCode.start({ workspace, viewport: { width: 1500, height: 1200 } });
  });

  afterAll(async () => {
    await code?.stop();
    rmSync(workspace, { recursive: true });
  });

  test('F5 with no launch.json finds the image and stops at main', async () => {
    await code.toggleBreakpoint('main.c', lineOf('main.c', 'lcd_show'));
    await code.page.keyboard.press('F5');
    await stoppedAt(code, 'main.c');
    await text(code.page.locator('.call-stack-state-message')).toContain('Paused on entry');
    await text(status()).toContain('4 MHz');
  });

  test('steps change a register, the VIC and a pin', async () => {
    lcd = await showPanel(code, 'lcd');
    await text(lcd.locator('.empty')).toContain('powered off');
    registers = await showPanel(code, 'registers');
    await search(registers, 'E01FC088');
    await text(row(registers, 'PLLSTAT').locator('.value')).toBe('0x00000000');
    await code.openFile('main.c', lineOf('main.c', 'timer_init'));
    await code.command('Debug: Run to Cursor');
    await stoppedAt(code, 'main.c', lineOf('main.c', 'timer_init'));
    // Enabled, connected and locked, with M = 12 and N = 1.
    await text(row(registers, 'PLLSTAT').locator('.changed')).toBe('0x0700000B');

    pins = await showPanel(code, 'pins');
    interrupts = await showPanel(code, 'interrupts');
    await text(row(interrupts, 'TIMER0').locator('.route')).toBe('off');
    await stepOverTo('uart_init');
    await text(row(interrupts, 'TIMER0').locator('.route')).toBe('IRQ');
    await text(row(pins, 'P0.2').locator('.function')).toContain('GPIO');
    await stepOverTo('enable_irq');
    await text(row(pins, 'P0.2').locator('.function.changed')).toContain('TXD0');
  });

  test('an interrupt raised by hand runs its handler, whose name stays text', async () => {
    await text(row(interrupts, 'TIMER0').locator('.handler')).toContain(MARKUP_NAME);
    expect(await interrupts.locator('img').count()).toBe(0);
    await clickAction(interrupts, 'UART0', 'Raise UART0');
    await text(row(interrupts, 'UART0').locator('.state')).toBe('pending');
    await open(interrupts, 'UART0');
    await text(interrupts.locator('.chain .blocks')).toContain('The I bit is set');
    await stepOverTo('sdram_init');
    await stepOverTo('scene_init');
    await text(row(interrupts, 'UART0').locator('.count')).toBe('1');
  });

  test('a pin that is driven low reads as low, and its link leads to the register', async () => {
    await search(pins, 'P2.10');
    await row(pins, 'P2.10').locator('.level').click();
    await open(pins, 'P2.10');
    await pins.getByText('FIO2DIR').click();
    registers = await code.webview('[data-name=FIO2DIR][aria-expanded=true]');
    expect(Number(await row(registers, 'FIO2PIN').locator('.value').textContent()) & (3 << 10)).toBe(2 << 10);
  });

  test("the LCD's pixels change from one breakpoint to the next", async () => {
    lcd = await showPanel(code, 'lcd');
    await clickDebugButton(code, 'Continue');
    await stoppedAt(code, 'main.c', lineOf('main.c', 'lcd_show'));
    await text(lcd.locator('.footer')).toContain('480 × 272');
    const first = await pictureSum(lcd);
    await stepOverTo('console_poll');
    await expect.poll(() => pictureSum(lcd), POLL).not.toBe(first);
    await code.command('Remove All Breakpoints');
  });

  test('a click on a pixel stops at the code that draws it', async () => {
    await lcd.locator('vscode-button[title^="Break when"]').click();
    await lcd.locator('canvas').click({ position: { x: 240, y: 170 } });
    await text(lcd.locator('.reading')).toContain('0xA0');
    await lcd.getByText('stops the run').waitFor();
    await clickDebugButton(code, 'Continue');
    await lcd.getByText('stops the run').waitFor({ state: 'detached' });
    await text(code.page.locator('.call-stack-state-message')).toContain('data breakpoint');
  });

  test('while it runs, the picture moves, the terminal takes typing and a register name has a hover', async () => {
    await clickDebugButton(code, 'Continue');
    const first = await pictureSum(lcd);
    await expect.poll(() => pictureSum(lcd), POLL).not.toBe(first);
    await code.typeInTerminal('help\n');
    await expect.poll(() => code.terminalText(), POLL).toContain('speed');

    await code.openFile('timer.c', lineOf('timer.c', 'T0MCR'));
    await code.page.keyboard.press('Home');
    await code.command('Show or Focus Hover');
    await text(code.page.locator('.monaco-editor .monaco-hover:visible')).toContain('T0MCR = 0x00000003');
    await code.page.keyboard.press('Escape');
  });

  test('Live Watch follows a variable while it runs', async () => {
    await code.command('LPC24xx: Add to Live Watch…');
    await code.page.locator('.quick-input-box input').fill('ticks');
    await code.page.keyboard.press('Enter');
    const value = code.page.locator('.customview-tree .label-description');
    await text(value).toMatch(/^= \d+/);
    await text(value).not.toBe(await value.textContent());
  });

  test('an edited register makes the firmware deaf, and what is typed stays text in the FIFO', async () => {
    await search(registers, 'U0IER');
    await row(registers, 'U0IER').locator('.value').click();
    await registers.locator('.editor input').fill('0');
    await code.page.keyboard.press('Enter');
    await text(row(registers, 'U0IER').locator('.value')).toBe('0x00000000');
    await search(registers, '');
    await open(registers, 'block UART0');
    await code.typeInTerminal('<img src=x>');
    await text(registers.locator('.fifo', { hasText: 'receive' })).toContain('<img src=x>');
    expect(await registers.locator('img').count()).toBe(0);
  });

  test('a break on a register stops at the write, which the register then links to', async () => {
    await search(registers, 'T0IR');
    await clickAction(registers, 'T0IR', 'Break on write');
    await stoppedAt(code, 'timer.c');
    await open(registers, 'T0IR');
    await text(registers.locator('.details')).toContain(`timer.c:${lineOf('timer.c', 'T0IR =')}`);
  });

  test('the status bar lists the breaks that panels have set, and removes them', async () => {
    await text(status()).toContain('T0IR, on write');
    await clickAction(registers, 'T0IR', 'Break on read');
    await status().getByText('2 breaks').click();
    await code.page.locator('.quick-input-list').getByText('Remove all').click();
    await row(registers, 'T0IR').locator('.codicon-debug-breakpoint-data').waitFor({ state: 'detached' });
    await text(status()).not.toMatch(/break|T0IR/);
  });

  test('an export shows what has changed since', async () => {
    const file = join(workspace, 'saved.json');
    await registers.locator('vscode-button[title=Export]').click();
    await answerFileDialog(code, file);
    await until('the export', () => existsSync(file) && readFileSync(file, 'utf8').endsWith('}\n'));
    const saved = JSON.parse(readFileSync(file, 'utf8'));
    expect(saved.registers.T0MR0).toBe('0x000003E7');
    writeFileSync(file, JSON.stringify({ registers: { ...saved.registers, T0MR0: '0x1' } }));

    await search(registers, '');
    await registers.locator('vscode-button[title^=Compare]').click();
    await answerFileDialog(code, file);
    await text(row(registers, 'T0MR0')).toContain('was 0x00000001');
    expect(await registers.locator('.register').count()).toBe(1);
  });

  test('the panels outlast the run, and come back as they were after a reload', async () => {
    await clickDebugButton(code, 'Stop');
    await text(lcd.locator('.banner')).toContain('The run has ended');
    await expect.poll(() => status().textContent(), POLL).not.toContain('MHz');

    await code.page.reload();
    await code.webview('body[data-panel=lcd] .empty');
    await code.command('LPC24xx: Debug This Image');
    registers = await code.webview('body[data-panel=registers] .tree');
    await text(registers.locator('.banner')).toContain('Compared with saved.json');
  });

  test('a mistake shows in the Problems view at its line, with its count, and outlasts the run', async () => {
    if (await code.page.locator('.debug-toolbar').isVisible()) await clickDebugButton(code, 'Stop');
    await code.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
    const source = 'int main(void) {\n  for (int i = 0; i < 3; i++) *(volatile int *)0xE000C014 = i;\n  for (;;);\n}';
    const executable = compile({ sources: { 'mistake.c': source } });
    const configuration = { type: 'lpc24xx', request: 'launch', name: 'Mistake', executable, runToEntryPoint: '' };
    mkdirSync(join(workspace, '.vscode'), { recursive: true });
    writeFileSync(join(workspace, '.vscode', 'launch.json'), JSON.stringify({ configurations: [configuration] }));
    await code.command('View: Show Run and Debug');
    await text(code.page.locator('.start-debug-action-item')).toContain('Mistake');
    await code.launch('Mistake');
    await text(status()).toContain('MHz');
    await text(code.page.locator('[id="status.problems"]')).toMatch(/[1-9]/);
    await clickDebugButton(code, 'Stop');
    await code.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });

    await code.command('Problems: Focus on Problems View');
    const problems = code.page.locator('.markers-panel');
    await text(problems).toMatch(/mistake\.c.*U0LSR is read-only.*\(3 times\).*read-only-register.*Ln 2,/);
  });
});
