/** What ISP and IAP commands return. IAP has only those up to `Busy`, and the two for a comparison's addresses. */
export enum BootStatus {
  Success,
  InvalidCommand,
  SourceUnaligned,
  DestinationUnaligned,
  SourceUnmapped,
  DestinationUnmapped,
  BadCount,
  InvalidSector,
  NotBlank,
  NotPrepared,
  Different,
  Busy,
  BadParameter,
  Unaligned,
  Unmapped,
  Locked,
  InvalidCode,
  InvalidBaudRate,
  InvalidStopBits,
  Protected,
}

/** A status and the results that follow it. */
export type Reply = readonly [BootStatus, ...number[]];

/** The manual gives this version for the flashless parts. The others are assumed to have it too. */
export const BOOT_VERSION = { major: 3, minor: 4 };
