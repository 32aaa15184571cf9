import * as vscode from 'vscode';
import type { Problem } from './emulator/messages';
import type { Runs } from './runs';

function toDiagnostic({ id, text, line, count, stops }: Problem): vscode.Diagnostic {
  // The editor trims a range that runs past the line's end to its text.
  const range = new vscode.Range(line - 1, 0, line - 1, Number.MAX_SAFE_INTEGER);
  const message = count > 1 ? `${text} (${count.toLocaleString('en-US')} times)` : text;
  const { Error, Warning } = vscode.DiagnosticSeverity;
  return Object.assign(new vscode.Diagnostic(range, message, stops ? Error : Warning), { source: 'LPC24xx', code: id });
}

/** Shows each run's diagnostics in the Problems view. They outlast the run, for the fixing, until the next one starts. */
export function registerProblems({ subscriptions }: vscode.ExtensionContext, runs: Runs): void {
  const ended = new Set<vscode.DiagnosticCollection>();
  const clear = (): void => {
    for (const collection of ended) collection.dispose();
    ended.clear();
  };
  subscriptions.push({ dispose: clear });

  runs.started.on((run) => {
    clear();
    const collection = vscode.languages.createDiagnosticCollection();
    void run.ended.then(() => ended.add(collection));
    run.received.on((message) => {
      if (message.kind !== 'problems') return;
      collection.clear();
      // Entries for the same file are merged.
      collection.set(message.problems.map((problem) => [vscode.Uri.file(problem.file), [toDiagnostic(problem)]]));
    });
  });
}
