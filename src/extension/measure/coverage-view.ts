import * as vscode from 'vscode';
import type { FileCoverage } from '../../formats/lcov';

function detailsOf({ lines, functions, decisions }: FileCoverage): vscode.FileCoverageDetail[] {
  const at = (line: number): vscode.Position => new vscode.Position(line - 1, 0);
  const branches = new Map<number, vscode.BranchCoverage[]>();
  for (const { line, condition, held, failed } of decisions) {
    branches.set(line, [
      ...(branches.get(line) ?? []),
      new vscode.BranchCoverage(held, undefined, `${condition} holds`),
      new vscode.BranchCoverage(failed, undefined, `${condition} fails`),
    ]);
  }
  return [
    ...lines.map(({ line, ran }) => new vscode.StatementCoverage(ran, at(line), branches.get(line))),
    ...functions.map(({ name, line, ran }) => new vscode.DeclarationCoverage(name, ran, at(line))),
  ];
}

/** VS Code shows coverage only as part of a test run, so each reading is a run with no tests. */
export class CoverageView implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController('lpc24xx', 'LPC24xx');
  private readonly details = new WeakMap<vscode.FileCoverage, vscode.FileCoverageDetail[]>();
  private readonly profile: vscode.TestRunProfile;

  /** @param refresh What the Testing view's own coverage button does. */
  constructor(refresh: () => void) {
    this.profile = this.controller.createRunProfile('Firmware', vscode.TestRunProfileKind.Coverage, refresh);
    this.profile.loadDetailedCoverage = (_, file) => Promise.resolve(this.details.get(file) ?? []);
  }

  show(files: readonly FileCoverage[]): void {
    const run = this.controller.createTestRun(new vscode.TestRunRequest([], [], this.profile), 'Firmware', false);
    for (const file of files) {
      const details = detailsOf(file);
      const coverage = vscode.FileCoverage.fromDetails(vscode.Uri.file(file.path), details);
      this.details.set(coverage, details);
      run.addCoverage(coverage);
    }
    run.end();
  }

  dispose(): void {
    this.controller.dispose();
  }
}
