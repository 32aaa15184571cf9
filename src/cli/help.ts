import { PRESET_NAMES } from '../machine/boards/presets';

const BOARDS = `The presets are ${PRESET_NAMES.join(', ')}.`.replace(/(.{1,80})(?: |$)/g, '$1\n');

export interface Usage<Flag extends string = string> {
  readonly synopsis: string;
  readonly summary: string;
  readonly mostArguments: number;
  /** A flag without `value`, the name of what follows it, is a switch. */
  readonly flags: Record<Flag, { readonly value?: string; readonly text: string; readonly repeats?: boolean }>;
  readonly notes?: string;
}

export const RUN = {
  synopsis: 'run IMAGE[@ADDRESS]...',
  summary: 'Run firmware: ELF, Intel HEX, S-record or raw binary',
  mostArguments: Infinity,
  flags: {
    device: { value: 'NAME', text: "The part (default: the board's, or lpc2478)" },
    board: { value: 'NAME|FILE', text: 'A preset or a board file (default: generic)' },
    speed: { value: 'max|realtime|FACTOR', text: 'Emulated time over real time (default: max)' },
    engine: { value: 'NAME', text: 'translator (default) or interpreter' },
    timeout: { value: 'TIME', text: 'Emulated time to run: 500ms, 2s, or 500 for ms' },
    'expect-text': { value: 'TEXT', text: 'Stop with status 0 when it is printed' },
    'fail-text': { value: 'TEXT', text: 'Stop with status 1 when it is printed' },
    scenario: { value: 'FILE', text: 'Play the steps of a YAML file, and check them' },
    'junit-file': { value: 'XML', text: "Save the scenario's results as JUnit XML" },
    diagnostic: { value: 'ID=ACTION', text: 'off, warn or stop; * for all others (repeatable)', repeats: true },
    gdb: { value: 'PORT', text: 'Wait for GDB on 127.0.0.1' },
    'uart-port': { value: 'uartN=PORT', text: 'Serve a UART, or usb, on 127.0.0.1 (repeatable)', repeats: true },
    'tcp-port': { value: '[IP:]PORT=PORT', text: 'Forward to the firmware: 80=8080 (repeatable)', repeats: true },
    'udp-port': { value: '[IP:]PORT=PORT', text: 'The same for UDP (repeatable)', repeats: true },
    'sd-card': { value: 'IMAGE|FOLDER', text: 'Put a card in the slot' },
    'save-sd-card': { text: "Write changes back to the card's image" },
    'usb-drive': { value: 'IMAGE|FOLDER', text: 'Plug in a USB flash drive' },
    'save-usb-drive': { text: "Write changes back to the drive's image" },
    'can-replay': { value: 'LOG', text: 'Send the frames of a candump log' },
    'can-log-file': { value: 'LOG', text: 'Save the CAN frames as a candump log' },
    'pcap-file': { value: 'FILE', text: 'Save the Ethernet frames for Wireshark' },
    'memory-file': { value: 'NAME=FILE', text: 'Keep a memory from run to run (repeatable)', repeats: true },
    'resume-file': { value: 'FILE', text: 'Go on from a saved machine' },
    'save-file': { value: 'FILE', text: 'Save the machine when the run ends' },
    'screenshot-file': { value: 'PNG', text: 'Save the display when the run ends' },
    'vcd-file': { value: 'FILE', text: 'Record pins, interrupts and buses as a VCD' },
    'serial-log-file': { value: 'FILE', text: 'Save a copy of standard output' },
    'report-file': { value: 'JSON', text: 'Save how the run ended, with its diagnostics' },
    'coverage-file': { value: 'LCOV', text: 'Save line, function and branch coverage' },
    'profile-file': { value: 'CPUPROFILE', text: 'Save where the time went, by function' },
    'trace-file': { value: 'FILE', text: 'Save the last calls and instructions' },
    'dac-file': { value: 'WAV', text: 'Record the DAC' },
    'i2s-file': { value: 'WAV', text: 'Record the I2S transmitter' },
  },
  notes: `UART and semihosting output goes to standard output, and standard input to the
console UART. @ADDRESS places a raw binary. Ctrl-C ends the run and writes the
files.

${BOARDS}
A scenario takes the place of standard input, and may name the image, board and
device itself. Its steps are delay, wait-serial, write-serial, expect,
wait-until, expect-pin, set-pin, set-control, touch, touch-press, touch-move,
touch-release and take-screenshot:

  image: firmware.elf
  steps:
    - wait-serial: 'ready'
    - write-serial: "speed 9\\r"
    - wait-until: speed == 9

Exit status: 0 when the scenario passes, the expected text appears, or time is
up and nothing was expected; the firmware's own after a semihosting exit; 1 for
a failed step, an unmet expectation, a fail text, a fault with no handler or a
diagnostic set to stop; 2 for bad usage or input.`,
} satisfies Usage;

export const DAP = {
  synopsis: 'dap',
  summary: 'Serve the Debug Adapter Protocol on standard I/O',
  mostArguments: 0,
  flags: {},
} satisfies Usage;

export const SVD = {
  synopsis: 'svd [--device NAME]',
  summary: "Print the chip's registers as CMSIS-SVD",
  mostArguments: 0,
  flags: { device: { value: 'NAME', text: 'The part (default: lpc2478)' } },
} satisfies Usage;

export const INFO = {
  synopsis: 'info IMAGE[@ADDRESS]',
  summary: 'Show format, segments, toolchain and vector checksum',
  mostArguments: 1,
  flags: {},
} satisfies Usage;

function columns(rows: string[][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join('');
}

export function overview(): string {
  const commands = columns([RUN, DAP, SVD, INFO].map(({ synopsis, summary }) => [synopsis, summary]));
  return `Usage: lpc24xx COMMAND [OPTIONS]

Runs and debugs NXP LPC24xx firmware without a board.

Commands:
${commands}
"lpc24xx COMMAND --help" lists a command's options, and "lpc24xx --version"
prints the version.
`;
}

export function commandHelp({ synopsis, summary, flags, notes }: Usage): string {
  const rows = Object.entries(flags).map(([name, { value = '', text }]) => [`--${name} ${value}`, text]);
  const options = rows.length > 0 ? `\nOptions:\n${columns(rows)}` : '';
  return `Usage: lpc24xx ${synopsis}\n\n${summary}.\n${options}${notes ? `\n${notes}\n` : ''}`;
}
