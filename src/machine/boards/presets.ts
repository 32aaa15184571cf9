import { sizeName } from '../../devices/settings';
import type { Part } from '../parts';
import type { BoardDescription, DeviceDescription } from './description';

type Devices = Record<string, DeviceDescription>;

interface Preset extends Pick<BoardDescription, 'part' | 'console'> {
  devices(part: Part): Devices;
}

/** Devices named `prefix0`, `prefix1` and so on. */
function numbered(prefix: string, count: number, device: (n: number) => DeviceDescription): Devices {
  return Object.fromEntries(Array.from({ length: count }, (_, n) => [`${prefix}${n}`, device(n)]));
}

function rgbLed(name: string, firstBit: number): Devices {
  const colours = ['red', 'green', 'blue'];
  return Object.fromEntries(
    colours.map((colour, n) => [`${name}-${colour}`, { type: 'led', pin: `P3.${firstBit + n}`, colour }]),
  );
}

const LEGACY_SPI = { sck: 'P0.15', miso: 'P0.17', mosi: 'P0.18' };
const ISP_BUTTON = { type: 'button', pin: 'P2.10' };
const DAC_SPEAKER = { type: 'speaker', pin: 'P0.26' };

/** What both Embedded Artists modules have, with their base boards. */
const EMBEDDED_ARTISTS: Devices = {
  sdram: { type: 'sdram', size: '32MB' },
  nor: { type: 'nor-flash', chipSelect: 0, size: '4MB' },
  eeprom: { type: 'i2c-eeprom', size: '32KB' },
  card: { type: 'sd-card' },
  pca9532: { type: 'pca9532', buttons: [0, 1, 2, 3], leds: [8, 9, 10, 11, 12, 13, 14, 15] },
  eint0: ISP_BUTTON,
  speaker: DAC_SPEAKER,
};

const PRESETS = new Map<string, Preset & { phy?: string }>([
  [
    'generic',
    {
      phy: 'any',
      devices: (part) => ({
        ...numbered('sram', part.staticBanks, (n) => ({
          type: 'sram',
          chipSelect: n,
          size: sizeName(part.staticWindow),
        })),
        ...numbered('sdram', part.dynamicBanks, (n) => ({
          type: 'sdram',
          chipSelect: n,
          size: n === 0 ? '256MB' : '64MB',
        })),
        card: { type: 'sd-card' },
      }),
    },
  ],
  [
    'ea-lpc2478',
    {
      part: 'LPC2478',
      devices: () => ({
        ...EMBEDDED_ARTISTS,
        touch: { type: 'ads7846', ...LEGACY_SPI, select: 'P0.20', width: 240, height: 320 },
        joystick: { type: 'joystick', up: 'P2.25', down: 'P2.27', left: 'P2.23', right: 'P2.26', centre: 'P2.22' },
        knob: { type: 'potentiometer', pin: 'P0.25' },
        // The rest is the add-on board that UNSW teaches with.
        light: { type: 'potentiometer', pin: 'P0.24' },
        button1: { type: 'button', pin: 'P0.10', activeLow: false },
        button2: { type: 'button', pin: 'P0.11', activeLow: false },
        ...numbered('bar', 8, (n) => ({ type: 'led', pin: `P2.${n + 1}`, enable: 'P0.22' })),
        ...rgbLed('left', 16),
        ...rgbLed('right', 19),
      }),
    },
  ],
  [
    'ea-lpc2468',
    {
      part: 'LPC2468',
      devices: () => ({
        ...EMBEDDED_ARTISTS,
        display: { type: 'ssd1289', chipSelect: 2 },
        touch: {
          ...{ type: 'ads7846', ...LEGACY_SPI, select: 'P0.16', penInterrupt: 'P2.13', width: 240, height: 320 },
          ...{ swapAxes: true, left: 1, right: 0, top: 1, bottom: 0 },
        },
      }),
    },
  ],
  [
    'olimex-lpc2478-stk',
    {
      part: 'LPC2478',
      phy: 'ks8721',
      devices: () => ({
        sdram: { type: 'sdram', size: '64MB' },
        card: { type: 'sd-card', cardDetect: 'P2.11', writeProtect: 'P4.19' },
        touch: {
          ...{ type: 'four-wire-touch', xPlus: 'P0.24', xMinus: 'P0.22', yPlus: 'P0.21', yMinus: 'P0.23' },
          ...{ width: 320, height: 240, left: 0.098, right: 0.894, top: 0.122, bottom: 0.88 },
        },
        button1: { type: 'button', pin: 'P2.19' },
        button2: { type: 'button', pin: 'P2.21' },
        'usb-host-led': { type: 'led', pin: 'P1.13', activeLow: true, colour: 'yellow' },
        'usb-device-led': { type: 'led', pin: 'P1.18', activeLow: true, colour: 'yellow' },
        knob: { type: 'potentiometer', pin: 'P0.13' },
      }),
    },
  ],
  [
    'olimex-lpc2378-stk',
    {
      part: 'LPC2378',
      phy: 'ks8721',
      devices: () => ({
        display: { type: 'nokia6100', sck: 'P1.20', miso: 'P1.23', mosi: 'P1.24', select: 'P1.21', reset: 'P3.25' },
        backlight: { type: 'led', pin: 'P1.26', colour: 'white' },
        joystick: { type: 'joystick', up: 'P1.18', down: 'P1.19', left: 'P1.27', right: 'P1.22', centre: 'P1.25' },
        button1: { type: 'button', pin: 'P0.29' },
        button2: { type: 'button', pin: 'P0.18' },
        'usb-link-led': { type: 'led', pin: 'P0.13', activeLow: true, colour: 'yellow' },
        'usb-connect-led': { type: 'led', pin: 'P0.14', activeLow: true },
        knob: { type: 'potentiometer', pin: 'P1.31' },
        // An accelerometer that lies flat: half the supply for no force, and 0.8 V more for gravity.
        'tilt-x': { type: 'potentiometer', pin: 'P0.24' },
        'tilt-y': { type: 'potentiometer', pin: 'P0.23' },
        'tilt-z': { type: 'potentiometer', pin: 'P0.12', position: 0.74 },
        speaker: DAC_SPEAKER,
        card: { type: 'sd-card', cardDetect: 'P0.17', writeProtect: 'P1.29' },
      }),
    },
  ],
  [
    'mcb2300',
    {
      part: 'LPC2378',
      console: 'uart1',
      devices: () => ({
        display: { type: 'hd44780', data: ['P1.24', 'P1.25', 'P1.26', 'P1.27'], rs: 'P1.28', rw: 'P1.29', e: 'P1.31' },
        ...numbered('led', 8, (n) => ({ type: 'led', pin: `P2.${n}` })),
        knob: { type: 'potentiometer', pin: 'P0.23' },
        eint0: ISP_BUTTON,
        speaker: DAC_SPEAKER,
        card: { type: 'sd-card' },
      }),
    },
  ],
]);

/** What every preset has at the other end of its cables. */
function connections(part: Part, chip = 'dp83848'): Devices {
  return {
    ...(part.ethernet && { ethernet: { type: 'ethernet-phy', chip } }),
    ...(part.can && { can: { type: 'can-node' } }),
    computer: { type: 'usb-computer' },
    ...(part.usbHost && { drive: { type: 'usb-drive' } }),
  };
}

export const PRESET_NAMES = [...PRESETS.keys()];

/** Finds a preset whatever the letter case. */
export function presetNamed(name: string): Preset | undefined {
  const found = PRESETS.get(name.toLowerCase());
  if (!found) return undefined;
  const { phy, ...preset } = found;
  return { ...preset, devices: (part) => ({ ...preset.devices(part), ...connections(part, phy) }) };
}
