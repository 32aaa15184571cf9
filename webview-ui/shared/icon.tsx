import type { VNode } from 'preact';

/** A codicon. Without a label it is decoration. */
export function Icon({ name, label }: { name: string; label?: string }): VNode {
  return <span class={`codicon codicon-${name}`} title={label} role="img" aria-label={label} aria-hidden={!label} />;
}
