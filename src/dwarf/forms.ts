import { Form } from './constants';
import { bytesToBigInt, type Cursor } from './cursor';
import { DwarfError } from './problems';

/** What decides the size of a form. */
export interface Encoding {
  version: number;
  offsetSize: number;
  addressSize: number;
}

/** An attribute as it is stored: offsets and indexes are not yet followed, and strings not yet decoded. */
export interface Attribute {
  form: number;
  value: number | bigint | Uint8Array;
}

export function readForm(
  cursor: Cursor,
  declared: number,
  encoding: Encoding,
  implicit: number | bigint = 0,
): Attribute {
  const form = declared === Form.indirect ? cursor.uleb() : declared;
  return { form, value: form === Form.implicitConst ? implicit : readValue(cursor, form, encoding) };
}

export function skipForm(cursor: Cursor, declared: number, encoding: Encoding): void {
  const form = declared === Form.indirect ? cursor.uleb() : declared;
  const size = fixedSize(form, encoding);
  if (size === undefined) readValue(cursor, form, encoding);
  else cursor.skip(size);
}

function readValue(cursor: Cursor, form: number, encoding: Encoding): Attribute['value'] {
  switch (form) {
    case Form.flagPresent:
      return 1;
    case Form.data8:
    case Form.refSig8:
      return bytesToBigInt(cursor.bytes(8));
    case Form.data16:
      return cursor.bytes(16);
    case Form.string:
      return cursor.stringBytes();
    case Form.block1:
      return cursor.bytes(cursor.u8());
    case Form.block2:
      return cursor.bytes(cursor.unsigned(2));
    case Form.block4:
      return cursor.bytes(cursor.unsigned(4));
    case Form.block:
    case Form.exprloc:
      return cursor.block();
    case Form.sdata:
    case Form.udata:
      return cursor.wideLeb(form === Form.sdata);
    case Form.refUdata:
    case Form.strx:
    case Form.addrx:
    case Form.loclistx:
    case Form.rnglistx:
    case Form.gnuAddrIndex:
    case Form.gnuStrIndex:
      return cursor.uleb();
  }
  const size = fixedSize(form, encoding);
  if (size === undefined) throw new DwarfError(`attribute form 0x${form.toString(16)} is unknown`);
  return cursor.unsigned(size);
}

function fixedSize(form: number, encoding: Encoding): number | undefined {
  switch (form) {
    case Form.flagPresent:
    case Form.implicitConst:
      return 0;
    case Form.data1:
    case Form.flag:
    case Form.ref1:
    case Form.strx1:
    case Form.addrx1:
      return 1;
    case Form.data2:
    case Form.ref2:
    case Form.strx2:
    case Form.addrx2:
      return 2;
    case Form.strx3:
    case Form.addrx3:
      return 3;
    case Form.data4:
    case Form.ref4:
    case Form.strx4:
    case Form.addrx4:
    case Form.refSup4:
      return 4;
    case Form.data8:
    case Form.ref8:
    case Form.refSig8:
    case Form.refSup8:
      return 8;
    case Form.addr:
      return encoding.addressSize;
    case Form.refAddr:
      return encoding.version === 2 ? encoding.addressSize : encoding.offsetSize;
    case Form.strp:
    case Form.lineStrp:
    case Form.secOffset:
    case Form.strpSup:
    case Form.gnuRefAlt:
    case Form.gnuStrpAlt:
      return encoding.offsetSize;
    default:
      return undefined;
  }
}

export function isAddressIndex(form: number): boolean {
  return form === Form.addrx || form === Form.gnuAddrIndex || (form >= Form.addrx1 && form <= Form.addrx4);
}

export function isStringIndex(form: number): boolean {
  return form === Form.strx || form === Form.gnuStrIndex || (form >= Form.strx1 && form <= Form.strx4);
}

export function isReference(form: number): boolean {
  return (form >= Form.refAddr && form <= Form.refUdata) || form === Form.refSig8;
}
