import { runTool } from '../support/toolchain';

/** What one of sigrok's decoders finds in a VCD file, read at 10 MHz. */
export function decode(path: string, decoder: string, annotation: string) {
  const lines = runTool('sigrok-cli', ['-I', 'vcd:downsample=100', '-i', path, '-P', decoder, '-A', annotation]);
  return lines
    .trim()
    .split('\n')
    .map((line) => line.replace(/^\S+ /, ''));
}

export function decodeUart(path: string) {
  return Buffer.from(decode(path, 'uart:rx=P0_2:baudrate=19231', 'uart=rx-data').join(''), 'hex').toString();
}
