function crc(bytes: Iterable<number>, width: number, polynomial: number): number {
  let remainder = 0;
  for (const byte of bytes) {
    for (let bit = 7; bit >= 0; bit--) {
      const feedback = ((remainder >> (width - 1)) ^ (byte >> bit)) & 1;
      remainder = ((remainder << 1) ^ (feedback ? polynomial : 0)) & ((1 << width) - 1);
    }
  }
  return remainder;
}

/** The byte that closes a command, the CID or the CSD: a CRC-7 and the end bit. */
export function closingByte(bytes: Iterable<number>): number {
  return (crc(bytes, 7, 0x09) << 1) | 1;
}

/** The CRC that follows a block of data. */
export function crc16(bytes: Iterable<number>): number {
  return crc(bytes, 16, 0x1021);
}
