import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { posix } from 'node:path';
import { exceptionName } from '../debugger/explain/fault';
import type { StackFrame } from '../debugger/stack/call-stack';
import { InputError } from '../formats/input-error';
import { hex } from '../sim/notation';
import type { Adapter } from './adapter';

/** The stops that a client shows as exceptions, though the CPU took none. */
const NAMED_STOPS: Record<string, string | undefined> = { reset: 'Reset', scenario: 'Failed step' };

function toClient(adapter: Adapter, frame: StackFrame, innermost: boolean): Dap.StackFrame {
  if (frame.kind === 'exception') {
    return { id: adapter.frames.add({}), name: frame.name, line: 0, column: 0, presentationHint: 'label' };
  }
  const { name, kind, pc, position } = frame;
  const place = adapter.place(position);
  // With no source, the client offers the disassembly. The name then says which file is missing.
  const missing = position && !place ? ` (${posix.basename(position.file)}:${position.line})` : '';
  return {
    id: adapter.frames.add({ frame: frame.frame, innermost }),
    name: `${name}${kind === 'inlined' ? ' [inlined]' : ''}${missing}`,
    instructionPointerReference: hex(pc),
    ...(place ? { ...place, column: adapter.firstColumn } : { line: 0, column: 0, presentationHint: 'subtle' }),
  };
}

export const stackRequests = {
  threads({ debug }: Adapter): Dap.ThreadsResponse['body'] {
    const threads = debug.threads().map(({ id, name }) => ({ id, name }));
    return { threads: threads.sort((a, b) => a.id - b.id) };
  },

  stackTrace(adapter: Adapter, args: Dap.StackTraceArguments): Dap.StackTraceResponse['body'] {
    const { debug } = adapter;
    const { threadId, startFrame = 0, levels } = args;
    const frames = debug.running ? [] : debug.stack(threadId);
    const stackFrames = frames
      .slice(startFrame, levels ? startFrame + levels : undefined)
      .map((frame) => toClient(adapter, frame, frame === frames[0]));
    return { stackFrames, totalFrames: frames.length };
  },

  exceptionInfo({ debug }: Adapter): Dap.ExceptionInfoResponse['body'] {
    const { exception, diagnostic, reason, text } = debug.stop ?? {};
    const exceptionId = exception ? exceptionName(exception) : (diagnostic?.id ?? (reason && NAMED_STOPS[reason]));
    if (exceptionId === undefined) throw new InputError('The program has not stopped at an exception.');
    return { exceptionId, description: text, breakMode: 'always' };
  },
};
