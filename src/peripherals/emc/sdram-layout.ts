import { fieldValue } from '../../sim/field';
import { hex } from '../../sim/notation';
import { DYNAMIC_CONFIG } from './fields';
import { BUFFER_BYTES } from './timing';

/** Address bits of a chip as bank, row and column, by its size (16 to 512 Mbit) and then its width (8, 16, 32). */
// prettier-ignore
const CHIPS: readonly (readonly (readonly [number, number, number])[])[] = [
  [[1, 11, 9], [1, 11, 8]],
  [[2, 12, 9], [2, 12, 8], [2, 11, 8]],
  [[2, 12, 10], [2, 12, 9], [2, 12, 8]],
  [[2, 13, 10], [2, 13, 9], [2, 13, 8]],
  [[2, 13, 11], [2, 13, 10]],
];

const DYNAMIC_BASE = 0xa0000000;
const DYNAMIC_STRIDE = 0x10000000;

export interface SdramLayout {
  readonly bytes: number;
  /** The lowest address bit of the row number, from which the chips read their mode. */
  readonly rowShift: number;
}

export function sdramBusBytes(config: number): number {
  return config & DYNAMIC_CONFIG.AM1.mask ? 4 : 2;
}

/** What a value of EMCDynamicConfig says is attached; undefined for a reserved address mapping. */
export function sdramLayout(config: number): SdramLayout | undefined {
  const mapping = fieldValue(DYNAMIC_CONFIG.AM0, config);
  const chip = CHIPS.at((mapping >> 2) & 7)?.at(mapping & 3);
  if (!chip) return undefined;
  const [bankBits, rowBits, columnBits] = chip;
  const columnEnd = Math.log2(sdramBusBytes(config)) + columnBits;
  const bankAboveRow = (mapping & 0x20) !== 0;
  return { bytes: 2 ** (columnEnd + bankBits + rowBits), rowShift: columnEnd + (bankAboveRow ? 0 : bankBits) };
}

/** Why a read at `offset` in the MODE state gives the chips a mode that does not suit the controller, if it does. */
export function modeProblem(bank: number, config: number, casLatency: number, offset: number): string | undefined {
  const layout = sdramLayout(config);
  if (!layout) return `EMCDynamicConfig${bank} holds a reserved address mapping. Set bits 14:7 to suit the chips.`;
  const burst = BUFFER_BYTES / sdramBusBytes(config);
  const wanted = (casLatency << 4) | Math.log2(burst);
  const mode = (offset >>> layout.rowShift) & 0x7f;
  if (mode === wanted) return undefined;
  const address = DYNAMIC_BASE + bank * DYNAMIC_STRIDE + (wanted << layout.rowShift);
  return (
    `This read sets the SDRAM's mode to ${hex(mode, 2)}, but EMCDynamicRasCas${bank} and EMCDynamicConfig${bank} ` +
    `call for CAS latency ${casLatency} and bursts of ${burst}. Read ${hex(address)} instead.`
  );
}
