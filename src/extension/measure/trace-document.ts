import * as vscode from 'vscode';
import type { TraceRow } from '../../debugger/measure/trace-text';

const SCHEME = 'lpc24xx-trace';

/** Shows traces as read-only documents, whose places are links to the source. */
export class TraceDocuments implements vscode.TextDocumentContentProvider, vscode.DocumentLinkProvider {
  private readonly traces = new Map<string, readonly TraceRow[]>();
  private count = 0;

  constructor(subscriptions: vscode.Disposable[]) {
    subscriptions.push(
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      vscode.languages.registerDocumentLinkProvider({ scheme: SCHEME }, this),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => uri.scheme === SCHEME && this.traces.delete(uri.path)),
    );
  }

  /** Opens at the end, where the latest instruction is. */
  async show(rows: readonly TraceRow[]): Promise<void> {
    const path = `Trace ${++this.count}`;
    this.traces.set(path, rows);
    const last = Math.max(rows.length - 1, 0);
    const selection = new vscode.Range(last, 0, last, 0);
    await vscode.window.showTextDocument(vscode.Uri.from({ scheme: SCHEME, path }), { selection, preview: false });
  }

  provideTextDocumentContent({ path }: vscode.Uri): string | undefined {
    return this.traces
      .get(path)
      ?.map(({ text }) => text)
      .join('\n');
  }

  provideDocumentLinks({ uri }: vscode.TextDocument): vscode.DocumentLink[] {
    return (this.traces.get(uri.path) ?? []).flatMap(({ link }, row) => {
      if (!link) return [];
      const target = vscode.Uri.file(link.file).with({ fragment: `L${link.line}` });
      return new vscode.DocumentLink(new vscode.Range(row, link.start, row, link.end), target);
    });
  }
}
