import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { listInstructions } from '../debugger/disassembly/listing';
import { InputError } from '../formats/input-error';
import { hex } from '../sim/notation';
import { addressFrom, type Adapter } from './adapter';

const ADDRESSES = 2 ** 32;
const LARGEST_READ = 1 << 24;
/** Memories and blocks of registers begin at multiples of this. */
const HOLE_GRAIN = 64;

const inAddressSpace = (address: number): boolean => address >= 0 && address < ADDRESSES;

export const memoryRequests = {
  /** Gives the bytes up to the first hole, and how many to skip before the next read can succeed. */
  readMemory({ debug }: Adapter, args: Dap.ReadMemoryArguments): Dap.ReadMemoryResponse['body'] {
    const { target } = debug.context();
    const address = addressFrom(args.memoryReference, args.offset);
    const count = Math.max(0, Math.min(args.count, LARGEST_READ));
    const peek = (at: number, length: number): Uint8Array =>
      inAddressSpace(at) ? target.peek(at, length) : new Uint8Array();
    const bytes = peek(address, count);
    let next = address + bytes.length;
    while (next < address + count && peek(next, 1).length === 0)
      next = (Math.floor(next / HOLE_GRAIN) + 1) * HOLE_GRAIN;
    return {
      address: inAddressSpace(address) ? hex(address) : String(address),
      data: Buffer.from(bytes).toString('base64'),
      unreadableBytes: Math.min(next - address, count) - bytes.length,
    };
  },

  writeMemory({ debug }: Adapter, args: Dap.WriteMemoryArguments): Dap.WriteMemoryResponse['body'] {
    const { target } = debug.context();
    const address = addressFrom(args.memoryReference, args.offset);
    const bytes = Uint8Array.from(Buffer.from(args.data, 'base64'));
    const room = inAddressSpace(address) ? target.peek(address, bytes.length).length : 0;
    if (room < bytes.length && !args.allowPartial) {
      throw new InputError(`There is no memory at ${hex(address + room)}, so nothing was written.`);
    }
    if (room > 0) target.write(address, bytes.subarray(0, room));
    return { bytesWritten: room };
  },

  disassemble(adapter: Adapter, args: Dap.DisassembleArguments): Dap.DisassembleResponse['body'] {
    const { machine, program } = adapter.debug;
    const { target } = adapter.debug.context();
    const source = { peek: target.peek.bind(target), programs: program.images, thumb: machine.cpu.registers.thumb };
    const start = addressFrom(args.memoryReference, args.offset);
    const rows = listInstructions(source, start, args.instructionOffset ?? 0, args.instructionCount);
    const instructions = rows.map(({ address, valid, bytes, text, symbol, position }): Dap.DisassembledInstruction => {
      const place = adapter.place(position);
      return {
        // VS Code leaves out a row whose address is -1.
        address: address === undefined ? '-1' : hex(address),
        instructionBytes: bytes,
        instruction: text,
        symbol,
        location: place?.source,
        line: place?.line,
        presentationHint: valid ? 'normal' : 'invalid',
      };
    });
    return { instructions };
  },
};
