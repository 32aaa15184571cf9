import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { PANEL_IDS, PANEL_TITLES, type PanelId } from '../../protocol/panels';
import type { Runs } from '../runs';
import { showCommandOf, viewTypeOf } from './names';
import { Panel } from './panel';

/** Long enough for the workbench to report the tabs that a command has closed. */
const SETTLE_MS = 200;

const isPanelTab = ({ input }: vscode.Tab, id?: PanelId): boolean =>
  input instanceof vscode.TabInputWebview &&
  (id ? [id] : PANEL_IDS).some((each) => input.viewType.endsWith(viewTypeOf(each)));

/** Resolves once the new panel is the active editor, since the workbench's layout commands act on that. */
async function untilActive(id: PanelId): Promise<boolean> {
  for (let waited = 0; waited < 2000; waited += 20) {
    const { activeTab } = vscode.window.tabGroups.activeTabGroup;
    if (activeTab && isPanelTab(activeTab, id)) return true;
    await sleep(20);
  }
  return false;
}

/** The first panel goes beside the source and the second below it. Later ones join the group with fewer tabs. */
async function place(id: PanelId, create: (column: vscode.ViewColumn) => void): Promise<void> {
  const { tabGroups } = vscode.window;
  // After a reload, a tab at the back has no panel until it is clicked. A new one takes its place.
  const dormant = tabGroups.all.flatMap(({ tabs }) => tabs).find((tab) => isPanelTab(tab, id));
  if (dormant) {
    create(dormant.group.viewColumn);
    await tabGroups.close(dormant);
    return;
  }
  const own = tabGroups.all.filter(({ tabs }) => tabs.length > 0 && tabs.every((tab) => isPanelTab(tab)));
  // A panel would take a lone empty group, and the source would then open over it.
  const bare = tabGroups.all.length === 1 && tabGroups.all[0].tabs.length === 0;
  if (bare) await vscode.commands.executeCommand('workbench.action.newGroupRight');
  const { Beside, Two } = vscode.ViewColumn;
  create(own.toSorted((a, b) => a.tabs.length - b.tabs.length).at(0)?.viewColumn ?? (bare ? Two : Beside));
  if (own.length > 1 || !(await untilActive(id))) return;
  if (own.length === 1) await vscode.commands.executeCommand('workbench.action.moveEditorToBelowGroup');
  // The lock keeps the debugger from opening source files over the panel.
  if (tabGroups.all.length > 1 && tabGroups.activeTabGroup.tabs.every((tab) => isPanelTab(tab))) {
    await vscode.commands.executeCommand('workbench.action.lockEditorGroup');
  }
}

/** An empty group goes away, unless it is the last. Locked, that one would stay empty for good. */
async function unlockLastGroup(): Promise<void> {
  await sleep(SETTLE_MS);
  const { all } = vscode.window.tabGroups;
  if (all.length === 1 && all[0].tabs.length === 0) {
    await vscode.commands.executeCommand('workbench.action.unlockEditorGroup');
  }
}

/** A command for each panel, and its return after a reload of the window. */
export function registerPanels(context: vscode.ExtensionContext, runs: Runs): void {
  const open = new Map<PanelId, Panel>();
  const adopt = (id: PanelId, view: vscode.WebviewPanel): void => {
    const panel = new Panel(id, view, context, runs);
    open.set(id, panel);
    view.onDidDispose(() => {
      if (open.get(id) === panel) open.delete(id);
      if (open.size === 0) void unlockLastGroup();
    });
  };

  const show = async (id: PanelId, target: unknown, time?: number): Promise<void> => {
    const create = (column: vscode.ViewColumn): void =>
      adopt(id, vscode.window.createWebviewPanel(viewTypeOf(id), PANEL_TITLES[id], column));
    if (!open.has(id)) await place(id, create);
    open.get(id)?.show(typeof target === 'string' ? { target, time } : undefined);
  };

  for (const id of PANEL_IDS) {
    const deserializeWebviewPanel = async (view: vscode.WebviewPanel): Promise<void> => adopt(id, view);
    context.subscriptions.push(
      vscode.commands.registerCommand(showCommandOf(id), (target: unknown, time?: number) => show(id, target, time)),
      vscode.window.registerWebviewPanelSerializer(viewTypeOf(id), { deserializeWebviewPanel }),
    );
  }
}
