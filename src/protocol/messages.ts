import type { PanelId } from './panels';
import type { Patch } from './patch';

export type RunState = 'none' | 'running' | 'stopped';

/** From a panel to the emulator. */
export type FeedRequest =
  /** With `fresh`, the panel has no model yet. */
  | { readonly kind: 'watch'; readonly query: unknown; readonly fresh: boolean }
  | { readonly kind: 'unwatch' }
  /** The last update is on the screen. No other is made before this. */
  | { readonly kind: 'shown' }
  | { readonly kind: 'act'; readonly action: unknown };

/** From the emulator to a panel. */
export type FeedMessage =
  | { readonly kind: 'update'; readonly patch: Patch }
  /** Why an action was refused. */
  | { readonly kind: 'notice'; readonly text: string };

/** Something in a panel that can be linked to: a register, a pin, a block, a lane. */
export interface Anchor {
  readonly target: string;
  /** For the Timeline's cursor, in emulated nanoseconds. */
  readonly time?: number;
}

/** From a panel to the editor. */
export type EditorRequest =
  /** The answer to `ping`. */
  | { readonly kind: 'pong' }
  | { readonly kind: 'start' }
  | { readonly kind: 'openExample' }
  | { readonly kind: 'openSource'; readonly path: string; readonly line: number }
  | { readonly kind: 'showPanel'; readonly panel: PanelId; readonly target?: string; readonly time?: number }
  /** Asks the user where. `name` is a suggestion. */
  | { readonly kind: 'saveFile'; readonly name: string; readonly bytes: Uint8Array }
  /** Asks the user which. The answer is a `file` message. */
  | { readonly kind: 'readFile'; readonly extension: string }
  /** Keeps the panel's settings for the workspace, so that they outlast the panel. */
  | { readonly kind: 'keep'; readonly settings: unknown };

/** From the editor to a panel. */
export type EditorMessage =
  /** Asks whether there is a page. */
  | { readonly kind: 'ping' }
  | { readonly kind: 'run'; readonly state: RunState }
  /** What `keep` last gave. It comes before the first update. */
  | { readonly kind: 'settings'; readonly settings: unknown }
  /** Another panel links to something in this one. */
  | { readonly kind: 'reveal'; readonly anchor: Anchor }
  | { readonly kind: 'file'; readonly name: string; readonly text: string };

export type FromPanel = FeedRequest | EditorRequest;
export type ToPanel = FeedMessage | EditorMessage;
