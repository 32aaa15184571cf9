/** An address in the firmware, with as much as the debug information says of it. */
export interface CodePlace {
  readonly address: number;
  /** The function that holds it. */
  readonly name?: string;
  readonly path?: string;
  readonly line?: number;
}

/** Addresses whose accesses stop the run. */
export interface AccessBreak {
  /** What the stop's message calls them. */
  readonly label: string;
  readonly address: number;
  readonly length: number;
  readonly access: 'read' | 'write';
  /** It goes away when it has stopped the run. */
  readonly once?: boolean;
}
