import { existsSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import * as vscode from 'vscode';

const NAME = 'lcd-demo';

/** Never an existing folder, which may hold the user's changes to an earlier copy. */
function freeFolder(parent: string): string {
  for (let n = 1; ; n++) {
    const folder = join(parent, n === 1 ? NAME : `${NAME}-${n}`);
    if (!existsSync(folder)) return folder;
  }
}

async function openExample(context: vscode.ExtensionContext): Promise<void> {
  const [parent] =
    (await vscode.window.showOpenDialog({
      title: `Choose where to put the folder ${NAME}`,
      openLabel: 'Copy Here',
      defaultUri: vscode.Uri.file(homedir()),
      canSelectFiles: false,
      canSelectFolders: true,
    })) ?? [];
  if (!parent) return;
  const folder = freeFolder(parent.fsPath);
  try {
    await cp(context.asAbsolutePath(join('examples', NAME)), folder, { recursive: true });
  } catch (error) {
    void vscode.window.showErrorMessage(`The example could not be copied to ${folder}: ${(error as Error).message}`);
    return;
  }
  const forceNewWindow = vscode.workspace.workspaceFolders !== undefined;
  await vscode.commands.executeCommand('vscode.openFolder', vscode.Uri.file(folder), { forceNewWindow });
}

export function registerExample(context: vscode.ExtensionContext): void {
  context.subscriptions.push(vscode.commands.registerCommand('lpc24xx.openExample', () => openExample(context)));
}
