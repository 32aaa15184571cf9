import { z, type ZodType } from 'zod';
import type { DeviceKind } from '../../devices/kind';
import { DEVICE_KINDS } from '../../devices/kinds';
import { choice, integer, optional, withDefault, type Setting, type Settings } from '../../devices/settings';
import { PARTS } from '../parts';
import { UART_NAMES } from './description';
import { PRESET_NAMES } from './presets';

export const DEVICE_NAME = /^[A-Za-z][A-Za-z0-9_-]*$/;

const deviceType = (kinds: readonly DeviceKind[], description: string): Setting =>
  choice(
    description,
    kinds.map(({ type }) => type),
  );

export const DEVICE_TYPE = deviceType(DEVICE_KINDS, 'The kind of device');

export function settingsOf(kind: DeviceKind): Settings {
  return { type: deviceType([kind], kind.description), ...kind.settings };
}

/** What stands at the top of a board file. */
export const BOARD_SETTINGS: Settings = {
  $schema: optional({ description: 'For editors', expects: 'a string', schema: () => z.string() }),
  version: choice('The version of the file format', [1]),
  extends: optional(choice('A preset to start from. Without one, the board has only the devices below', PRESET_NAMES)),
  part: optional(
    choice(
      "The chip. By default the preset's, or the LPC2478",
      PARTS.map(({ name }) => name),
    ),
  ),
  crystalHz: withDefault(integer('The main crystal', 1e6, 25e6), 12e6),
  rtcHz: withDefault(integer("The real-time clock's crystal, or 0 for none", 0, 100_000), 32768),
  console: optional(choice("The UART that leads to the terminal. By default the preset's, or uart0", UART_NAMES)),
  consoleBaud: optional(
    integer("The terminal's baud rate. By default the standard rate nearest to the UART's", 50, 5e6),
  ),
  devices: optional({
    description: "The devices by name. One replaces the preset's of the same name, and null takes that away",
    expects: 'an object that holds devices by name',
    schema: () => z.record(z.string(), z.unknown()),
  }),
};

function objectOf(settings: Settings): z.ZodObject {
  const entries = Object.entries(settings).map(([key, { schema, description, absent }]): [string, ZodType] => {
    const described = schema(z).meta({ description, default: absent?.value });
    return [key, absent ? described.optional() : described];
  });
  return z.strictObject(Object.fromEntries(entries));
}

/** The JSON Schema with which editors complete and check board files. */
export function boardJsonSchema(): object {
  const convert = (settings: Settings): z.core.JSONSchema.BaseSchema => ({
    ...z.toJSONSchema(objectOf(settings), { target: 'draft-7' }),
    $schema: undefined,
  });
  const board = convert(BOARD_SETTINGS);
  // With `if`, an editor reports the mistake in the chosen kind, not the mismatch with all the others.
  const device = {
    type: ['object', 'null'],
    required: ['type'],
    properties: {
      type: { enum: DEVICE_TYPE.choices, enumDescriptions: DEVICE_KINDS.map(({ description }) => description) },
    },
    allOf: DEVICE_KINDS.map((kind) => ({
      if: { type: 'object', required: ['type'], properties: { type: { const: kind.type } } },
      then: convert(settingsOf(kind)),
    })),
  };
  const devices = {
    description: BOARD_SETTINGS.devices.description,
    type: 'object',
    propertyNames: { pattern: DEVICE_NAME.source },
    additionalProperties: device,
  };
  return {
    ...board,
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'LPC24xx board',
    allowComments: true,
    allowTrailingCommas: true,
    properties: { ...board.properties, devices },
  };
}
