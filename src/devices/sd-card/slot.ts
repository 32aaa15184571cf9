import { Device, SWITCH, type Indicator, type Wiring } from '../device';
import { spiClaims, type DeviceKind } from '../kind';
import { optional, pin, SPI_SETTINGS, type Values } from '../settings';
import { connectSpi } from '../spi-wires';
import { SdCard } from './sd-card';

const SWITCHES = {
  cardDetect: optional(pin('A switch that is low while a card is in')),
  writeProtect: optional(pin('A switch that is low while a writable card is in')),
};
const SPI = { ...SPI_SETTINGS, ...SWITCHES };
const CLAIMS = { type: ['the one place for a card slot'] };

/** A socket, which is empty unless the user names a card. */
export class CardSlot extends Device {
  readonly card: SdCard | undefined;

  constructor(wiring: Wiring, { cardDetect, writeProtect }: Values<typeof SWITCHES>) {
    super(wiring);
    const switches = [cardDetect, writeProtect].filter((name) => name !== undefined).map(wiring.pad);
    for (const pad of switches) pad.pull('up');
    if (!wiring.card) return;
    const card = (this.card = new SdCard(wiring.sim, 'SD card', wiring.card));
    const follow = (): void => switches.forEach((pad) => pad.drive(card.inserted.level ? false : undefined));
    card.inserted.onChange(follow);
    follow();
  }

  override indicators(): Indicator[] {
    return [{ kind: 'reading', name: 'slot', text: this.card?.inserted.level ? 'card in' : 'empty' }];
  }

  override controls(): ReturnType<Device['controls']> {
    const { card } = this;
    return card ? [{ ...SWITCH, name: 'inserted', value: Number(card.inserted.level) }] : [];
  }

  override setControl(_name: string, value: number, cycle?: number): void {
    this.card?.setInserted(value === 1, cycle);
  }
}

export const SD_SLOT: DeviceKind<typeof SWITCHES> = {
  type: 'sd-card',
  description: 'An SD card slot on the MCI',
  settings: SWITCHES,
  create(wiring, values) {
    const slot = new CardSlot(wiring, values);
    slot.card?.connect(wiring.sdBus);
    return slot;
  },
  claims: () => CLAIMS,
};

export const SPI_SD_SLOT: DeviceKind<typeof SPI> = {
  type: 'spi-sd-card',
  description: 'An SD card slot on SPI',
  settings: SPI,
  create(wiring, values) {
    const slot = new CardSlot(wiring, values);
    const { card } = slot;
    if (!card) return slot;
    const select = wiring.pad(values.select);
    select.onChange((high) => card.select(!high));
    connectSpi(wiring, card, values, select);
    return slot;
  },
  claims: (values) => ({ ...spiClaims(values), ...CLAIMS }),
};
