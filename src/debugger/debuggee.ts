import { resolve } from 'node:path';
import { decode } from '../cpu/isa/decode';
import { Instruction, Width } from '../cpu/isa/instruction';
import { DebugInfo } from '../dwarf/debug-info';
import { ElfFile } from '../formats/elf';
import { readInputFile } from '../formats/read-file';
import type { Machine } from '../machine/machine';
import { openMachine, type OpenMachine } from '../machine/open';
import { History } from './history/history';
import { MachineTarget } from './machine-target';
import type { WallClock } from './pacer';
import { Program } from './program';
import type { DebugSettings } from './settings';

/** A machine and the program in it, from one launch or restart to the next. */
export class Debuggee {
  readonly machine: Machine;
  readonly program: Program;
  readonly target: MachineTarget;
  readonly history: History;
  private closing: Promise<void> | undefined;

  private constructor(
    readonly settings: DebugSettings,
    private readonly opened: OpenMachine,
    symbolFiles: ElfFile[],
    now: WallClock,
  ) {
    const loaded = opened.images.flatMap(({ elf }) => elf ?? []);
    const others = symbolFiles.filter(({ name }) => !loaded.some((elf) => elf.name === name));
    const images = [...loaded, ...others].map((elf) => new DebugInfo(elf));
    this.machine = opened.machine;
    this.program = new Program(images, settings);
    this.target = new MachineTarget(this.machine, images);
    this.history = new History(this.machine, now, settings.historyMegabytes);
  }

  static async open(settings: DebugSettings, now: WallClock): Promise<Debuggee> {
    const paths = new Set(settings.symbolFiles?.map((file) => resolve(settings.cwd, file)));
    const symbolFiles = [...paths].map((path) => new ElfFile(path, readInputFile(path)));
    return new Debuggee(settings, await openMachine(settings), symbolFiles, now);
  }

  /** The TCP port that each UART of the settings listens on. */
  get uartPorts(): OpenMachine['uartPorts'] {
    return this.opened.uartPorts;
  }

  get forwardedPorts(): OpenMachine['forwardedPorts'] {
    return this.opened.forwardedPorts;
  }

  /** Undefined where no code can run. */
  instructionAt(address: number, thumb: boolean): Instruction | undefined {
    const { bus } = this.machine;
    const at = address & (thumb ? ~1 : ~3);
    const opcode = bus.regionAt(at).bank && bus.peek(at, thumb ? Width.Half : Width.Word);
    return opcode === undefined ? undefined : decode(new Instruction(at, thumb, opcode));
  }

  /** What lasts on disk is the present's, wherever the machine was. */
  close(): Promise<void> {
    if (this.history.inPast) this.history.goTo(this.history.end);
    return (this.closing ??= this.opened.close());
  }
}
