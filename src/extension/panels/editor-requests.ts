import { homedir } from 'node:os';
import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { EditorMessage } from '../../protocol/messages';

const usualFolder = (): vscode.Uri => vscode.workspace.workspaceFolders?.[0].uri ?? vscode.Uri.file(homedir());

/** Beside the panels, and never over one. */
export async function openSource(path: string, line: number): Promise<void> {
  const viewColumn =
    vscode.window.visibleTextEditors.find((each) => each.viewColumn)?.viewColumn ?? vscode.ViewColumn.One;
  const selection = new vscode.Range(Math.max(line - 1, 0), 0, Math.max(line - 1, 0), 0);
  await vscode.window.showTextDocument(vscode.Uri.file(path), { viewColumn, selection });
}

export async function saveFile(name: string, bytes: Uint8Array): Promise<void> {
  const uri = await vscode.window.showSaveDialog({ defaultUri: vscode.Uri.joinPath(usualFolder(), basename(name)) });
  if (uri) await vscode.workspace.fs.writeFile(uri, bytes);
}

export async function readFile(extension: string): Promise<EditorMessage | undefined> {
  const filters = { [extension.toUpperCase()]: [extension] };
  const [uri] = (await vscode.window.showOpenDialog({ defaultUri: usualFolder(), filters })) ?? [];
  if (!uri) return undefined;
  const text = new TextDecoder().decode(await vscode.workspace.fs.readFile(uri));
  return { kind: 'file', name: basename(uri.fsPath), text };
}
