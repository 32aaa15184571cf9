import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../support/cli';
import { needsVsCode, VsCode } from '../support/vscode';
import { stoppedAt } from './workbench';

test.runIf(needsVsCode())(
  'the walkthrough copies the example beside an edited copy, follows it there, and runs it with its panel',
  async () => {
    const home = scratchFolder();
    const edited = join(home, 'lcd-demo');
    mkdirSync(edited);
    writeFileSync(join(edited, 'main.c'), 'mine');
    const code = await VsCode.start({ workspace: home });
    onTestFinished(() => code.stop());
    const { page } = code;
    const step = (id: string) => page.locator(`.getting-started-step[data-step-id$="#${id}"]`);

    // A window with no folder gives way to the example's.
    await page.goto(`${code.server.url}/?ew=true`);
    await page.waitForSelector('.statusbar');
    await code.command('LPC24xx: Get Started');
    await step('example').getByText('Open the LCD Demo').click();
    await page.getByText('Choose where to put').waitFor();
    // The dialog writes over a path, and ignores a click, that comes while it is listing a folder.
    const listed = page.locator('.quick-input-list .monaco-list-row');
    await listed.first().waitFor();
    await page.locator('.quick-input-box input').fill(`${home}/`);
    await expect.poll(() => listed.allInnerTexts(), { timeout: 30_000 }).toEqual(['..', 'lcd-demo']);
    await vi.waitFor(
      async () => {
        if (await page.getByText('Copy Here').isVisible()) await page.getByText('Copy Here').click({ timeout: 2000 });
        await page.getByText('Make a new copy').waitFor({ timeout: 2000 });
      },
      { timeout: 30_000 },
    );
    await page.getByText('Make a new copy').click();
    await page.waitForURL(/lcd-demo-2/);

    // Later versions of VS Code put the source in front of it, if the window is narrow. A preview would be gone.
    const tab = page.locator('.tab', { hasText: /Welcome|Walkthrough/ });
    const start = step('step').getByText('Start Debugging');
    await start.waitFor({ timeout: 60_000 });
    await expect.poll(() => tab.locator('.italic').count(), { timeout: 30_000 }).toBe(0);
    await start.click();
    await stoppedAt(code, 'main.c');
    await code.webview('body[data-panel=lcd] > *');
    expect(await tab.count()).toBe(1);
    expect(await tab.locator('.italic').count()).toBe(0);
    await tab.click();
    for (const id of ['example', 'step']) await step(id).locator('.complete').waitFor();
    expect(await page.locator('.getting-started-step .complete').count()).toBe(2);
    expect([readdirSync(edited), readFileSync(join(edited, 'main.c'), 'utf8')]).toEqual([['main.c'], 'mine']);
  },
  180_000,
);
