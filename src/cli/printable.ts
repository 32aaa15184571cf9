/** Names from a file or from firmware must not reach a terminal as its control codes. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '?');
}

/** A line on standard error, where all goes that is not the firmware's output. */
export function tell(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}
