export const UART_NAMES = ['uart0', 'uart1', 'uart2', 'uart3'] as const;

export type DeviceDescription = { readonly type: string } & Readonly<Record<string, unknown>>;

/** What a board file says, once it has been checked. */
export interface BoardDescription {
  readonly extends?: string;
  readonly part?: string;
  readonly crystalHz?: number;
  readonly rtcHz?: number;
  readonly console?: (typeof UART_NAMES)[number];
  readonly consoleBaud?: number;
  /** By name. Null takes away a device of the preset. */
  readonly devices?: Readonly<Record<string, DeviceDescription | null>>;
}
