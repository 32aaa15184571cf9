/** How long each try at a panel gets. After the last, webviews are taken to be broken for another reason. */
const PATIENCE_MS = [5000, 10_000, 20_000];

/**
 * Notices a webview that never starts its page.
 *
 * VS Code writes the page only once its service worker has answered. Where webviews share an origin, as in code-server,
 * each that loads replaces that worker, and one that has just asked the old worker waits for ever. No script of ours
 * has run by then, and new HTML waits for the same answer, so only a new webview helps.
 */
export class PageCheck {
  /** Resolves once no page is awaited. */
  settled: Promise<void> = Promise.resolve();
  /** Until the page speaks after all. */
  hasStalled = false;
  private awaited: { readonly timer: NodeJS.Timeout; readonly resolve: () => void } | undefined;

  /** @param failures How many webviews in a row have stalled before this one. */
  constructor(
    private failures: number,
    private readonly onStall: (failures: number) => void,
  ) {}

  /** A page should be there, or be on its way. */
  expect(): void {
    if (this.awaited || this.failures >= PATIENCE_MS.length) return;
    const stall = (): void => {
      this.cancel();
      this.hasStalled = true;
      this.onStall(this.failures + 1);
    };
    this.settled = new Promise((resolve) => {
      this.awaited = { timer: setTimeout(stall, PATIENCE_MS[this.failures]), resolve };
    });
  }

  /** The page has spoken. */
  confirm(): void {
    this.failures = 0;
    this.hasStalled = false;
    this.cancel();
  }

  cancel(): void {
    clearTimeout(this.awaited?.timer);
    this.awaited?.resolve();
    this.awaited = undefined;
  }
}
