import { InputError } from './input-error';
import { RecordData, type RecordContents } from './record-data';
import { recordLines } from './text-records';

const RECORD_TYPES: Record<string, { role: 'header' | 'data' | 'count' | 'end'; addressSize: number } | undefined> = {
  S0: { role: 'header', addressSize: 2 },
  S1: { role: 'data', addressSize: 2 },
  S2: { role: 'data', addressSize: 3 },
  S3: { role: 'data', addressSize: 4 },
  S5: { role: 'count', addressSize: 2 },
  S6: { role: 'count', addressSize: 3 },
  S7: { role: 'end', addressSize: 4 },
  S8: { role: 'end', addressSize: 3 },
  S9: { role: 'end', addressSize: 2 },
};

export function parseSRecords(name: string, text: string): RecordContents {
  const data = new RecordData(name, text);
  let count = 0;
  let entry: number | undefined;
  // srec_cat closes a file that has no start address with the record count alone.
  let closed = false;

  for (const line of recordLines(name, text)) {
    const type = RECORD_TYPES[line.text.slice(0, 2).toUpperCase()];
    if (!type) throw line.error('is not an S-record');
    const record = line.bytes(2, 1, 0xff);
    if (record.length < type.addressSize + 2) throw line.error('is too short to hold an address');
    if (entry !== undefined) throw line.error('comes after the end record; give joined files as separate images');
    const address = record.readUIntBE(1, type.addressSize);

    if (type.role === 'data') {
      data.add(address, record.subarray(1 + type.addressSize, -1), line.number);
      count++;
    } else if (type.role === 'count' && address !== count % 256 ** type.addressSize) {
      throw line.error(`counts ${address} data records, but the file has ${count}`);
    } else if (type.role === 'end') entry = address;
    closed = type.role === 'count' || type.role === 'end';
  }

  if (!closed) throw new InputError(`${name} has no S-record end record, so it is probably cut short.`);
  return { segments: data.segments(), entry };
}
