import * as vscode from 'vscode';
import { PANEL_TITLES, type PanelId } from '../../protocol/panels';

/** The hash of the one empty style element that the toolkit inserts. */
const EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='";

/** Loads a panel's script and styles, and allows nothing else. No text from firmware is ever part of the page. */
export function loadPage(webview: vscode.Webview, extension: vscode.Uri, id: PanelId): void {
  const folder = vscode.Uri.joinPath(extension, 'dist', 'webview');
  const file = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(folder, name)).toString();
  const nonce = crypto.randomUUID();
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src ${webview.cspSource} ${EMPTY_STYLE}`,
    `font-src ${webview.cspSource}`,
    "base-uri 'none'",
    "form-action 'none'",
  ];
  webview.options = { enableScripts: true, localResourceRoots: [folder] };
  webview.html = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}" />
    <title>${PANEL_TITLES[id]}</title>
    <link rel="stylesheet" href="${file(`${id}.css`)}" />
    <script defer nonce="${nonce}" src="${file(`${id}.js`)}"></script>
  </head>
  <body data-panel="${id}"></body>
</html>`;
}
