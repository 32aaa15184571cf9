import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PANEL_TITLES, type PanelId } from '../../protocol/panels';

/** The hash of the one empty style element that the toolkit inserts. */
const EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='";

/**
 * A panel's page, which allows its own script, styles and font and nothing else. No text from firmware is part of it.
 * All is inline, because a webview that is moved while it loads can lose the service worker that serves its files.
 */
export function pageOf(id: PanelId, bundles: string): string {
  const bundle = (extension: string): string => readFileSync(join(bundles, `${id}.${extension}`), 'utf8');
  const nonce = randomUUID();
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src 'nonce-${nonce}' ${EMPTY_STYLE}`,
    'font-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}" />
    <title>${PANEL_TITLES[id]}</title>
    <style nonce="${nonce}">${bundle('css')}</style>
    <script type="module" nonce="${nonce}">${bundle('js')}</script>
  </head>
  <body data-panel="${id}"></body>
</html>`;
}
