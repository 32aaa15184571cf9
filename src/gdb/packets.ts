/** The most characters in a packet, either way. */
export const MAX_PACKET = 0x4000;

const INTERRUPT = '\x03';
const ESCAPE = '}';
const ESCAPE_BIT = 0x20;

/** Text here has one character a byte. */
export type Received =
  | { readonly kind: 'packet'; readonly text: string }
  /** `damaged` is a packet with a wrong checksum or of excessive length; `resend` is the client's word for ours. */
  | { readonly kind: 'interrupt' | 'damaged' | 'resend' };

/** A packet that makes no sense, or cannot be carried out. It is answered with an error. */
export class BadPacket extends Error {}

function checksum(text: string): string {
  let sum = 0;
  for (let i = 0; i < text.length; i++) sum += text.charCodeAt(i);
  return hexByte(sum);
}

export function hexByte(value: number): string {
  return (value & 0xff).toString(16).padStart(2, '0');
}

export function frame(text: string): string {
  const escaped = text.replace(/[$#*}]/g, (each) => ESCAPE + String.fromCharCode(each.charCodeAt(0) ^ ESCAPE_BIT));
  return `$${escaped}#${checksum(escaped)}`;
}

export function toHex(bytes: Uint8Array | string): string {
  return Buffer.from(bytes).toString('hex');
}

export function fromHex(text: string): Uint8Array {
  if (text.length % 2 !== 0 || /[^0-9a-f]/i.test(text)) throw new BadPacket();
  return new Uint8Array(Buffer.from(text, 'hex'));
}

export function fromBinary(text: string): Uint8Array {
  const plain = text.replace(/\}(.)/gs, (_, each: string) => String.fromCharCode(each.charCodeAt(0) ^ ESCAPE_BIT));
  return new Uint8Array(Buffer.from(plain, 'latin1'));
}

/** Cuts a stream into packets, holding no more than one. */
export class PacketReader {
  /** Undefined between packets. */
  private body: string | undefined;
  /** Undefined before the `#`. */
  private digits: string | undefined;

  *read(text: string): Generator<Received> {
    for (const character of text) {
      if (character === '$') [this.body, this.digits] = ['', undefined];
      else if (this.body === undefined) {
        if (character === INTERRUPT) yield { kind: 'interrupt' };
        if (character === '-') yield { kind: 'resend' };
      } else if (this.digits === undefined) {
        if (character === '#') this.digits = '';
        else if (this.body.length <= MAX_PACKET) this.body += character;
      } else if ((this.digits += character).length === 2) {
        const { body } = this;
        this.body = undefined;
        const isWhole = body.length <= MAX_PACKET && this.digits.toLowerCase() === checksum(body);
        yield isWhole ? { kind: 'packet', text: body } : { kind: 'damaged' };
      }
    }
  }
}
