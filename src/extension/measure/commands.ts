import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as vscode from 'vscode';
import type { ModeStack } from '../../debugger/measure/stack-use';
import type { FileCoverage } from '../../formats/lcov';
import { hex } from '../../sim/notation';
import type { MeterRequest, Reading } from '../emulator/meter';
import type { Runs } from '../runs';
import { CoverageView } from './coverage-view';
import { TraceDocuments } from './trace-document';

const COMMANDS = {
  startCoverage: 'startCoverage',
  showCoverage: 'coverage',
  startProfile: 'startProfile',
  showProfile: 'profile',
  showTrace: 'trace',
  showStackUse: 'stacks',
} as const;

function showStacks(stacks: readonly ModeStack[]): Thenable<unknown> {
  const items = stacks.map(({ mode, top, bytes }) => ({
    label: `${mode}: ${bytes} bytes`,
    description: `from ${hex(top)} down to ${hex(top - bytes)}`,
  }));
  const title = "Each mode's deepest stack use since power-on";
  return vscode.window.showQuickPick(items, { title, placeHolder: items.length > 0 ? '' : 'No stack has been used' });
}

/** The commands for coverage, the profile, the trace, stack use and the debug channel. */
export function registerMeasuring({ subscriptions }: vscode.ExtensionContext, runs: Runs): void {
  const traces = new TraceDocuments(subscriptions);
  /** Made on first use, since it puts the Testing view in the activity bar. */
  let coverageView: CoverageView | undefined;
  let folder: string | undefined;
  let profiles = 0;
  /** What the last run had measured when it ended. */
  let final: readonly Reading[] = [];

  const markCoverage = (files: readonly FileCoverage[]): void =>
    (coverageView ??= new CoverageView(() => ask('coverage'))).show(files);
  const show = async (reading: Reading): Promise<unknown> => {
    switch (reading.kind) {
      case 'coverage':
        markCoverage(reading.files);
        return vscode.commands.executeCommand('workbench.view.extension.test');
      case 'profile': {
        const path = join((folder ??= mkdtempSync(join(tmpdir(), 'lpc24xx-'))), `firmware-${++profiles}.cpuprofile`);
        writeFileSync(path, reading.text);
        return vscode.commands.executeCommand('vscode.open', vscode.Uri.file(path));
      }
      case 'trace':
        return traces.show(reading.rows);
      case 'stacks':
        return showStacks(reading.stacks);
      case 'remark':
        return vscode.window.showInformationMessage(reading.text);
    }
  };
  const ask = (request: MeterRequest): void => {
    if (runs.active) return runs.active.send({ kind: 'measure', request });
    void show(final.find(({ kind }) => kind === request) ?? { kind: 'remark', text: 'No firmware is being debugged.' });
  };
  const sendText = async (): Promise<void> => {
    const text = await vscode.window.showInputBox({ prompt: 'A line for the debug communications channel' });
    if (text !== undefined) ask({ debugChannelText: `${text}\n` });
  };

  runs.started.on((run) =>
    run.received.on((message) => {
      if (message.kind === 'reading') void show(message.reading);
      if (message.kind !== 'finalReadings') return;
      final = message.readings;
      for (const reading of final) if (reading.kind === 'coverage') markCoverage(reading.files);
    }),
  );
  subscriptions.push(
    ...Object.entries(COMMANDS).map(([name, request]) =>
      vscode.commands.registerCommand(`lpc24xx.${name}`, () => ask(request)),
    ),
    vscode.commands.registerCommand('lpc24xx.sendToDebugChannel', sendText),
    new vscode.Disposable(() => {
      coverageView?.dispose();
      if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
    }),
  );
}
