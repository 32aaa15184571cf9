// Drives a real VS Code workbench (code-server in Chromium) with the packaged extension installed.
//
//   const code = await VsCode.start({ workspace: EXAMPLE });
//   try {
//     await code.command('LPC24xx: Show LCD');
//     const panel = await code.webview('canvas');
//   } finally {
//     await code.stop();
//   }
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium, type Browser, type Frame, type Page } from 'playwright-core';
import { findCodeServer } from '../../scripts/code-server/install';
import { launchCodeServer, type RunningServer } from '../../scripts/code-server/launch';
import { vsixPath } from '../../scripts/project';
import { findChromium } from '../../scripts/system-packages';

export { EXAMPLE } from '../../scripts/project';

const CHROMIUM_ARGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-sync',
  '--disable-background-networking',
  '--disable-component-update',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** Without the GPU renderer, a terminal's text is in the DOM. */
const SETTINGS = { 'terminal.integrated.gpuAcceleration': 'off' };

export interface VsCodeOptions {
  workspace: string;
  /** By default, what `npm run package` last made. */
  vsix?: string;
  settings?: Record<string, unknown>;
  viewport?: { width: number; height: number };
  /** Device pixels to a CSS pixel, for sharp screenshots. */
  scale?: number;
}

/** For `describe.runIf(needsVsCode())`: whether code-server and Chromium are installed. */
export function needsVsCode(): boolean {
  if (findCodeServer() && findChromium()) return true;
  process.stderr.write('Leaving out tests that need code-server and Chromium. `npm test` installs them.\n');
  return false;
}

/** Polls `check` until it gives something truthy, and returns that. */
export async function until<T>(what: string, check: () => T | Promise<T>, timeout = 30_000) {
  for (const end = Date.now() + timeout; Date.now() < end; await sleep(100)) {
    const value = await check();
    if (value) return value;
  }
  throw new Error(`Timed out waiting for ${what}.`);
}

/** `LPC24XX_SLOWDOWN=4` makes the workbench four times as slow, which brings out the races of a busy host. */
async function slowDown(page: Page): Promise<void> {
  const rate = Number(process.env.LPC24XX_SLOWDOWN);
  if (rate > 1) await (await page.context().newCDPSession(page)).send('Emulation.setCPUThrottlingRate', { rate });
}

export class VsCode {
  private constructor(
    readonly server: RunningServer,
    private readonly browser: Browser,
    readonly page: Page,
  ) {}

  /** Starts a server with a new profile and opens the workspace in it. */
  static async start({ workspace, vsix = vsixPath(), settings, viewport, scale }: VsCodeOptions): Promise<VsCode> {
    const installed = findCodeServer();
    const executablePath = findChromium();
    if (!installed || !executablePath) throw new Error('code-server or Chromium is missing. `npm test` installs both.');
    if (!existsSync(vsix)) throw new Error(`${vsix} is missing. \`npm run package\` makes it.`);

    const server = await launchCodeServer(installed, { vsix, workspace, settings: { ...SETTINGS, ...settings } });
    let browser: Browser | undefined;
    try {
      browser = await chromium.launch({ executablePath, args: CHROMIUM_ARGS });
      const page = await browser.newPage({
        viewport: viewport ?? { width: 1500, height: 950 },
        deviceScaleFactor: scale,
        locale: 'en-US',
      });
      await slowDown(page);
      await page.goto(`${server.url}/?folder=${encodeURIComponent(resolve(workspace))}`, { timeout: 90_000 });
      await page.waitForSelector('.explorer-folders-view', { timeout: 90_000 });
      return new VsCode(server, browser, page);
    } catch (error) {
      await browser?.close();
      await server.stop();
      throw error;
    }
  }

  async stop(): Promise<void> {
    try {
      await this.browser.close();
    } finally {
      await this.server.stop();
    }
  }

  /** Runs a command by its whole palette label, such as "Debug: Stop". */
  command(label: string): Promise<void> {
    return this.pick(`>${label}`, label);
  }

  /** Starts a configuration of the workspace's launch.json. */
  launch(name: string): Promise<void> {
    return this.pick(`debug ${name}`, name);
  }

  /** Opens a file of the workspace, with the cursor on `line` if one is given. */
  async openFile(name: string, line?: number): Promise<void> {
    const label = basename(name);
    await this.pick(line ? `${name}:${line}` : name, label);
    await this.page.waitForSelector(`.monaco-editor.focused[data-uri$="/${label}"] .view-line`);
  }

  async toggleBreakpoint(file: string, line: number): Promise<void> {
    await this.openFile(file, line);
    await this.command('Debug: Toggle Breakpoint');
  }

  /** The frame, two iframes deep, of the webview that shows `selector`. */
  webview(selector: string): Promise<Frame> {
    return until(`a webview with ${selector}`, async () => {
      for (const frame of this.page.frames().filter((each) => each.parentFrame()?.parentFrame())) {
        // A webview's frame can be replaced while it loads.
        const visible = frame.locator(selector).first().isVisible();
        if (await visible.catch(() => false)) return frame;
      }
      return undefined;
    });
  }

  /** What the visible terminals show. */
  async terminalText(): Promise<string> {
    const rows = await this.page.locator('.xterm-rows:visible > div').allTextContents();
    return rows.join('\n').replaceAll('\u00a0', ' ');
  }

  async typeInTerminal(text: string): Promise<void> {
    await this.page.locator('.xterm-screen:visible').first().click();
    await this.page.keyboard.type(text);
  }

  async screenshot(path: string): Promise<void> {
    await this.page.screenshot({ path });
  }

  /** Types into Quick Open and picks the row labelled exactly `label`. */
  private async pick(text: string, label: string): Promise<void> {
    const input = this.page.locator('.quick-input-box input');
    const row = this.page.locator('.quick-input-list .label-name').getByText(label, { exact: true }).first();
    // The list doesn't refresh when an extension's commands arrive late, and closes when a loading panel takes the focus.
    const attempt = async () => {
      await this.page.keyboard.press('F1');
      try {
        await input.fill(text, { timeout: 3000 });
        await row.waitFor({ timeout: 5000 });
        await row.click({ timeout: 10_000 });
        return true;
      } catch {
        await this.page.keyboard.press('Escape');
        return false;
      }
    };
    await until(`"${label}" in the palette`, attempt, 60_000);
  }
}
