import * as vscode from 'vscode';
import type { AccessBreak } from '../protocol/code';
import { hex } from '../sim/notation';
import type { Runs } from './runs';

const COMMAND = 'lpc24xx.removePanelBreaks';

const nameOf = ({ label, access }: AccessBreak): string => `${label}, on ${access}`;

/** Lists the breaks that panels have set. An extension cannot add a data breakpoint to VS Code's own list. */
export function registerPanelBreaks({ subscriptions }: vscode.ExtensionContext, runs: Runs): void {
  const item = vscode.window.createStatusBarItem('breaks', vscode.StatusBarAlignment.Left);
  item.name = 'LPC24xx Panel Breaks';
  item.command = COMMAND;
  item.backgroundColor = new vscode.ThemeColor('statusBarItem.warningBackground');

  runs.changed.on(() => {
    const breaks = runs.active?.status?.breaks ?? [];
    if (breaks.length === 0) return item.hide();
    item.text = `$(debug-breakpoint-data) ${breaks.length === 1 ? nameOf(breaks[0]) : `${breaks.length} breaks`}`;
    item.tooltip = ['Breaks set from a panel. Click to remove.', ...breaks.map(nameOf)].join('\n');
    item.show();
  });

  const remove = async (): Promise<void> => {
    const run = runs.active;
    const breaks = run?.status?.breaks ?? [];
    const items = breaks.map((each) => ({ label: nameOf(each), description: hex(each.address), breaks: [each] }));
    const all = breaks.length > 1 ? [{ label: 'Remove all', breaks }] : [];
    const picked = await vscode.window.showQuickPick([...items, ...all], { placeHolder: 'Choose a break to remove' });
    if (picked) run?.send({ kind: 'removeBreaks', breaks: picked.breaks });
  };
  subscriptions.push(item, vscode.commands.registerCommand(COMMAND, remove));
}
