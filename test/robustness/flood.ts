import { compile } from '../support/toolchain';

/** Firmware that prints lines of `line` bytes as fast as it can, for ever or `lines` times. */
export function floodFirmware(way: 'UART' | 'semihosting', line: number, lines?: number): string {
  const flags = ['-O2', `-DLINE=${line}`, `-D${way.toUpperCase()}`, ...(lines ? [`-DLINES=${lines}`] : [])];
  return compile({ files: ['test/robustness/flood.c'], flags });
}
