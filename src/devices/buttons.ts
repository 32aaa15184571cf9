import { BUTTON, Device, type Wiring } from './device';
import type { DeviceKind } from './kind';
import { flag, optional, pin } from './settings';

const ACTIVE_LOW = flag('Pressing pulls the pin low', true);

/** Contacts that do not bounce, each with a resistor that holds its pin the other way. */
class Contacts extends Device {
  constructor(wiring: Wiring, pins: Readonly<Record<string, string | undefined>>, activeLow: boolean) {
    super(wiring);
    for (const [name, pinName] of Object.entries(pins)) {
      if (pinName === undefined) continue;
      const pad = wiring.pad(pinName);
      pad.pull(activeLow ? 'up' : 'down');
      const contact = this.control({ ...BUTTON, name }, () => pad.drive(contact.value ? !activeLow : undefined));
    }
  }
}

const BUTTON_SETTINGS = { pin: pin('The pin that it switches'), activeLow: ACTIVE_LOW };
const JOYSTICK_SETTINGS = {
  up: pin('The contact for up'),
  down: pin('The contact for down'),
  left: pin('The contact for left'),
  right: pin('The contact for right'),
  centre: optional(pin('The contact for pushing it in')),
  activeLow: ACTIVE_LOW,
};

export const PUSH_BUTTON: DeviceKind<typeof BUTTON_SETTINGS> = {
  type: 'button',
  description: 'A push button with its pull resistor',
  settings: BUTTON_SETTINGS,
  create: (wiring, values) => new Contacts(wiring, { pressed: values.pin }, values.activeLow),
};

export const JOYSTICK: DeviceKind<typeof JOYSTICK_SETTINGS> = {
  type: 'joystick',
  description: 'A joystick of four or five switches',
  settings: JOYSTICK_SETTINGS,
  create: (wiring, { activeLow, ...pins }) => new Contacts(wiring, pins, activeLow),
};
