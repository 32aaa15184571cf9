import { ERRNO, MODES, type HostReply, type HostRequest, type OpenFile } from './host';
import { CallFailure, MAX_TRANSFER, type Parameters } from './parameters';

const CONSOLE = ':tt';
const FEATURES = ':semihosting-features';
/** "SHFB", then the bits for an exit with a status and for a standard error stream. */
const FEATURE_BYTES = Uint8Array.of(0x53, 0x48, 0x46, 0x42, 0b11);
const MAX_FILES = 64;

/** Thrown by a call that cannot end yet. It has changed nothing, and is tried again when there is news. */
export class Waiting extends Error {
  /** @param request What to ask the host. Without one, it waits for typing. */
  constructor(readonly request?: HostRequest) {
    super('waiting');
  }
}

export interface FilePorts {
  /** Gives the host's reply, or throws `Waiting`. */
  ask(request: HostRequest): HostReply;
  /** Gives what has been typed, nothing at the end of the input, or throws `Waiting`. */
  readConsole(most: number): Uint8Array;
  writeConsole(bytes: Uint8Array): void;
}

/** The calls that take a handle. Each returns the value for R0. */
export class Files {
  constructor(
    private readonly state: { files: OpenFile[] },
    private readonly ports: FilePorts,
  ) {}

  open(parameters: Parameters): number {
    const name = parameters.name(0, 2);
    const mode = MODES.at(parameters.word(1) >>> 1);
    if (mode === undefined) throw new CallFailure(ERRNO.EINVAL);
    if (name === FEATURES && mode !== 'r') throw new CallFailure(ERRNO.EACCES);
    const { files } = this.state;
    if (files.length === MAX_FILES) throw new CallFailure(ERRNO.EMFILE);
    let handle = 1;
    while (files.some((file) => file.handle === handle)) handle++;
    const file = { handle, name, mode, position: 0 };
    if (isOnHost(file)) this.ports.ask({ call: 'open', file });
    files.push(file);
    return handle;
  }

  close(parameters: Parameters): number {
    const file = this.fileOf(parameters);
    if (isOnHost(file)) this.ports.ask({ call: 'close', file });
    this.state.files = this.state.files.filter((other) => other !== file);
    return 0;
  }

  /** Returns how many bytes were not read. */
  read(parameters: Parameters): number {
    const file = this.fileOf(parameters);
    if (file.mode === 'w' || file.mode === 'a') throw new CallFailure(ERRNO.EBADF);
    const [address, wanted] = [parameters.word(1), parameters.word(2)];
    const { length } = parameters.bytes(address, Math.min(wanted, MAX_TRANSFER));
    if (length === 0) return 0;
    const bytes = this.take(file, length);
    parameters.store(address, bytes);
    file.position += bytes.length;
    return wanted - bytes.length;
  }

  /** Returns how many bytes were not written. */
  write(parameters: Parameters): number {
    const file = this.fileOf(parameters);
    if (file.mode === 'r') throw new CallFailure(ERRNO.EBADF);
    const wanted = parameters.word(2);
    const bytes = parameters.bytes(parameters.word(1), Math.min(wanted, MAX_TRANSFER));
    if (isOnHost(file)) file.position = this.ports.ask({ call: 'write', file, bytes }).value ?? 0;
    else this.ports.writeConsole(bytes);
    return wanted - bytes.length;
  }

  seek(parameters: Parameters): number {
    const file = this.fileOf(parameters);
    if (file.name === CONSOLE) throw new CallFailure(ERRNO.ESPIPE);
    const position = parameters.word(1) | 0;
    if (position < 0) throw new CallFailure(ERRNO.EINVAL);
    file.position = position;
    return 0;
  }

  length(parameters: Parameters): number {
    const file = this.fileOf(parameters);
    if (isOnHost(file)) return this.ports.ask({ call: 'length', file }).value ?? 0;
    return file.name === FEATURES ? FEATURE_BYTES.length : 0;
  }

  isTerminal(parameters: Parameters): number {
    return Number(this.fileOf(parameters).name === CONSOLE);
  }

  private take(file: OpenFile, length: number): Uint8Array {
    if (file.name === CONSOLE) return this.ports.readConsole(length);
    if (file.name === FEATURES) return FEATURE_BYTES.subarray(file.position, file.position + length);
    return this.ports.ask({ call: 'read', file, length }).bytes ?? new Uint8Array();
  }

  private fileOf(parameters: Parameters): OpenFile {
    const handle = parameters.word(0);
    const file = this.state.files.find((candidate) => candidate.handle === handle);
    if (!file) throw new CallFailure(ERRNO.EBADF);
    return file;
  }
}

function isOnHost({ name }: OpenFile): boolean {
  return name !== CONSOLE && name !== FEATURES;
}
