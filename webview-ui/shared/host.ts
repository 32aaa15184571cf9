import type { FromPanel, ToPanel } from '../../src/protocol/messages';

declare function acquireVsCodeApi(): { postMessage(message: FromPanel): void };

const api = acquireVsCodeApi();

export function send(message: FromPanel): void {
  api.postMessage(message);
}

/** Returns the function that stops the listening. */
export function listen<Kind extends ToPanel['kind']>(
  kind: Kind,
  listener: (message: Extract<ToPanel, { kind: Kind }>) => void,
): () => void {
  const receive = ({ data }: MessageEvent): void => {
    if (data?.kind === kind) listener(data);
  };
  window.addEventListener('message', receive);
  return () => window.removeEventListener('message', receive);
}
