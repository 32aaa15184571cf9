import * as vscode from 'vscode';
import { DEBUG_TYPE } from './runs';

/** What VS Code gives a command of the Variables view's context menu. */
interface VariableInView {
  readonly container: { readonly variablesReference?: number };
  readonly variable: { readonly name: string; readonly evaluateName?: string };
}

async function request(command: string, args: object): Promise<boolean> {
  const session = vscode.debug.activeDebugSession;
  try {
    if (session?.type !== DEBUG_TYPE) throw new Error('No firmware is being debugged.');
    await session.customRequest(command, args);
    return true;
  } catch (error) {
    void vscode.window.showErrorMessage((error as Error).message);
    return false;
  }
}

async function whoWrote({ container: { variablesReference }, variable }: VariableInView): Promise<void> {
  const { name, evaluateName = name } = variable;
  await request('whoWrote', { variablesReference, name: variablesReference ? name : evaluateName });
}

async function saveMachine(): Promise<void> {
  const folder = vscode.debug.activeDebugSession?.workspaceFolder?.uri;
  const defaultUri = folder && vscode.Uri.joinPath(folder, 'saved.machine');
  const uri = await vscode.window.showSaveDialog({ defaultUri, title: 'Save Machine' });
  if (uri && (await request('saveMachine', { path: uri.fsPath }))) {
    void vscode.window.showInformationMessage(
      'Saved. To go on from there, name the file as "resumeFile" in launch.json.',
    );
  }
}

export function registerHistoryCommands({ subscriptions }: vscode.ExtensionContext): void {
  subscriptions.push(
    vscode.commands.registerCommand('lpc24xx.whoWrote', whoWrote),
    vscode.commands.registerCommand('lpc24xx.saveMachine', saveMachine),
  );
}
