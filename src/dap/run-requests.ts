import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { placesOfLine } from '../debugger/breakpoints/placement';
import type { StepRequest } from '../debugger/run/steps';
import { InputError } from '../formats/input-error';
import { hex } from '../sim/notation';
import type { Adapter } from './adapter';
import { readLaunchSettings } from './launch-settings';

function stepper(kind: StepRequest['kind']): (adapter: Adapter, args: Dap.NextArguments) => void {
  return ({ debug }, { threadId, granularity }) =>
    debug.step({ kind, thread: threadId, granularity: granularity === 'instruction' ? 'instruction' : 'line' });
}

function start({ debug, noDebug }: Adapter): void {
  if (noDebug) debug.continue();
  else debug.start();
}

export const runRequests = {
  configurationDone: start,
  next: stepper('over'),
  stepIn: stepper('into'),
  stepOut: stepper('out'),

  continue({ debug }: Adapter): Dap.ContinueResponse['body'] {
    debug.continue();
    return { allThreadsContinued: true };
  },

  stepBack({ debug }: Adapter, { threadId, granularity }: Dap.StepBackArguments): void {
    debug.stepBack({ thread: threadId, granularity: granularity === 'instruction' ? 'instruction' : 'line' });
  },

  reverseContinue({ debug }: Adapter): void {
    debug.reverseContinue();
  },

  pause({ debug }: Adapter): void {
    debug.pause();
  },

  /** The client sends the configuration again, since the user may have edited it. */
  async restart(adapter: Adapter, args: Dap.RestartArguments): Promise<void> {
    const settings = args.arguments && readLaunchSettings(args.arguments);
    try {
      await adapter.debug.restart(settings);
    } catch (error) {
      adapter.send('terminated');
      throw error;
    }
    start(adapter);
  },

  /** A target's id is its address. */
  gotoTargets(adapter: Adapter, { source, line }: Dap.GotoTargetsArguments): Dap.GotoTargetsResponse['body'] {
    const { program, machine } = adapter.debug;
    const places = placesOfLine(program, adapter.pathFromClient(source), adapter.lineFromClient(line));
    const here = program.functionAt(machine.cpu.registers.pc);
    const own = places.filter(({ address }) => program.functionAt(address) === here);
    const targets = (own.length > 0 ? own : places).map(({ address, line: actual }) => ({
      id: address,
      label: `${program.nameAt(address)}, ${program.describe(address)}`,
      line: adapter.lineToClient(actual),
      instructionPointerReference: hex(address),
    }));
    return { targets };
  },

  goto({ debug }: Adapter, { targetId }: Dap.GotoArguments): void {
    debug.jumpTo(targetId);
  },

  /** Our own request: saves the machine to a file, for the launch setting `resumeFile`. */
  saveMachine({ debug }: Adapter, { path }: { path?: unknown }): void {
    if (typeof path !== 'string' || path === '') throw new InputError('saveMachine takes "path".');
    debug.saveMachine(path);
  },

  /** Our own request: types text into a UART, by default UART0. */
  uartInput({ debug }: Adapter, { uart = 0, text }: { uart?: number; text?: unknown }): void {
    const port = debug.machine.devices.serialPorts.find((_, index) => index === uart);
    if (!port || typeof text !== 'string')
      throw new InputError('uartInput takes "text", and "uart" from 0 to 3, or 4 for USB.');
    port.type(new TextEncoder().encode(text));
  },

  /** Our own request: types text into the debug communications channel. */
  debugChannelInput({ debug }: Adapter, { text }: { text?: unknown }): void {
    if (typeof text !== 'string') throw new InputError('debugChannelInput takes "text".');
    debug.machine.debugChannel.type(new TextEncoder().encode(text));
  },

  /** Our own request: types text for a program that reads the semihosting console. */
  semihostingInput({ debug }: Adapter, { text }: { text?: unknown }): void {
    if (typeof text !== 'string') throw new InputError('semihostingInput takes "text".');
    debug.machine.semihosting.type(new TextEncoder().encode(text));
  },
};
