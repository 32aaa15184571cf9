import * as vscode from 'vscode';
import { DEBUG_TYPE, type Runs } from './runs';

const VIEW = 'lpc24xx.liveWatch';
const KEY = 'liveWatch';

function session(): vscode.DebugSession | undefined {
  const active = vscode.debug.activeDebugSession;
  return active?.type === DEBUG_TYPE ? active : undefined;
}

/** Expressions that are evaluated while the firmware runs, which VS Code's own Watch view does not do. */
class LiveWatch implements vscode.TreeDataProvider<string> {
  private readonly changed = new vscode.EventEmitter<string | undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly values = new Map<string, string>();
  private evaluating = false;

  constructor(private readonly store: vscode.Memento) {}

  getChildren(parent?: string): string[] {
    return parent === undefined ? this.store.get(KEY, []) : [];
  }

  getTreeItem(expression: string): vscode.TreeItem {
    const description = this.values.get(expression);
    return { id: expression, label: expression, description, tooltip: description };
  }

  async refresh(): Promise<void> {
    if (this.evaluating) return;
    this.evaluating = true;
    for (const expression of this.getChildren()) {
      const value = await session()
        ?.customRequest('evaluate', { expression, context: 'watch' })
        .then(
          ({ result }) => `= ${result}`,
          (error: Error) => error.message,
        );
      if (value === undefined || value === this.values.get(expression)) continue;
      this.values.set(expression, value);
      this.changed.fire(expression);
    }
    this.evaluating = false;
  }

  async add(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const value = editor?.selection.isSingleLine ? editor.document.getText(editor.selection) : undefined;
    const prompt = 'A global variable, a register or a C expression of them';
    const expression = (await vscode.window.showInputBox({ prompt, value }))?.trim();
    if (!expression) return;
    await this.keep([...new Set([...this.getChildren(), expression])]);
    await vscode.commands.executeCommand(`${VIEW}.focus`);
  }

  remove(expression: string): Promise<void> {
    this.values.delete(expression);
    return this.keep(this.getChildren().filter((other) => other !== expression));
  }

  async assign(expression: string): Promise<void> {
    const value = await vscode.window.showInputBox({ prompt: `A new value for ${expression}` });
    if (!value) return;
    await session()?.customRequest('setExpression', { expression, value });
    await this.refresh();
  }

  private async keep(expressions: readonly string[]): Promise<void> {
    await this.store.update(KEY, expressions);
    this.changed.fire(undefined);
    await this.refresh();
  }
}

export function registerLiveWatch({ subscriptions, workspaceState }: vscode.ExtensionContext, runs: Runs): void {
  const watch = new LiveWatch(workspaceState);
  const view = vscode.window.createTreeView(VIEW, { treeDataProvider: watch });
  const refresh = (): void => void (view.visible && runs.active && watch.refresh());
  runs.changed.on(refresh);
  subscriptions.push(
    view,
    view.onDidChangeVisibility(refresh),
    vscode.commands.registerCommand('lpc24xx.addLiveWatch', () => watch.add()),
    vscode.commands.registerCommand('lpc24xx.removeLiveWatch', (expression: string) => watch.remove(expression)),
    vscode.commands.registerCommand('lpc24xx.setLiveWatch', (expression: string) => watch.assign(expression)),
  );
}
