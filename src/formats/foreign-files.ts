/** How files that get mistaken for firmware begin, as Latin-1 text. */
const SIGNATURES: [string, string][] = [
  ['PK\x03\x04', 'a ZIP archive'],
  ['PK\x05\x06', 'a ZIP archive'],
  ['\x1f\x8b\x08', 'a gzip archive'],
  ['7z\xbc\xaf\x27\x1c', 'a 7-Zip archive'],
  ['Rar!\x1a\x07', 'a RAR archive'],
  ['\xfd7zXZ\0', 'an xz archive'],
  ['\x28\xb5\x2f\xfd', 'a zstd archive'],
  ['BZh9', 'a bzip2 archive'],
  ['MSCF\0\0\0\0', 'a cabinet archive'],
  ['!<arch>\n', 'a static library'],
  ['!<thin>\n', 'a static library'],
  ['\xff\xfe\0\0', 'a text file in UTF-32'],
  ['\0\0\xfe\xff', 'a text file in UTF-32'],
  ['\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1', 'a Windows document or installer'],
  ['SQLite format 3\0', 'a database'],
  ['%PDF-', 'a PDF document'],
  ['\x89PNG\r\n', 'a PNG picture'],
  ['\xff\xd8\xff\xe0\0\x10JFIF', 'a JPEG picture'],
  ['MZ\x90\0', 'a Windows program'],
  ['MZx\0\x01\0', 'a Windows program'],
  ['\xca\xfe\xba\xbe', 'a macOS program'],
  ['\xcf\xfa\xed\xfe', 'a macOS program'],
  ['BC\xc0\xde', 'LLVM bitcode'],
  ['UF2\nWQ]\x9e', 'a UF2 file for another kind of board'],
  ['version https://git-lfs', 'a Git LFS pointer whose content was not fetched'],
];
const TAR_MAGIC_OFFSET = 257;

/** What a file is, when it is a well-known kind that is not firmware. */
export function foreignKind(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 512));
  if (head.startsWith('ustar', TAR_MAGIC_OFFSET)) return 'a tar archive';
  return SIGNATURES.find(([signature]) => head.startsWith(signature))?.[1];
}
