/** The values of `errno` as newlib numbers them. Those below 35 are the same nearly everywhere. */
export const ERRNO = {
  ENOENT: 2,
  EIO: 5,
  EBADF: 9,
  EPERM: 13,
  EACCES: 13,
  EFAULT: 14,
  EEXIST: 17,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  EMFILE: 24,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  ENOSYS: 88,
  ENOTEMPTY: 90,
  ENAMETOOLONG: 91,
} as const;

/** The modes of `fopen`, in the order of their numbers. Each has two, for text and for binary. */
export const MODES = ['r', 'r+', 'w', 'w+', 'a', 'a+'] as const;

/** It is the machine that knows where each file stands, so that a saved state includes it. */
export type OpenFile = {
  readonly handle: number;
  readonly name: string;
  readonly mode: (typeof MODES)[number];
  position: number;
};

export type HostRequest =
  | { readonly call: 'open' | 'close' | 'length'; readonly file: OpenFile }
  | { readonly call: 'read'; readonly file: OpenFile; readonly length: number }
  | { readonly call: 'write'; readonly file: OpenFile; readonly bytes: Uint8Array }
  | { readonly call: 'remove'; readonly name: string }
  | { readonly call: 'rename'; readonly name: string; readonly to: string }
  | { readonly call: 'commandLine' | 'heapBase' };

export type HostReply = {
  /** Set if the call failed. */
  readonly errno?: number;
  /** The name of a file that is out of bounds. */
  readonly refused?: string;
  /** A length, the position after a write, or an address. */
  readonly value?: number;
  readonly bytes?: Uint8Array;
};

/** What lies outside the machine. Its replies are inputs, so a replay does not ask again. */
export interface SemihostingHost {
  answer(request: HostRequest): HostReply;
}
