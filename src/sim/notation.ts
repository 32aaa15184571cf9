/** `0x0000ABCD`. */
export function hex(value: number, digits = 8): string {
  return `0x${(value >>> 0).toString(16).toUpperCase().padStart(digits, '0')}`;
}

function scaled(value: number, units: readonly (readonly [number, string])[]): string {
  const [size, unit] = units.find(([candidate]) => value >= candidate) ?? units[units.length - 1];
  return `${Number((value / size).toPrecision(5))} ${unit}`;
}

/** `57.6 MHz`. */
export function frequency(hz: number): string {
  return scaled(hz, [
    [1e6, 'MHz'],
    [1e3, 'kHz'],
    [1, 'Hz'],
  ]);
}

/** `1.5 ms`. */
export function duration(seconds: number): string {
  return scaled(seconds, [
    [1, 's'],
    [1e-3, 'ms'],
    [1e-6, 'µs'],
    [1e-9, 'ns'],
  ]);
}
