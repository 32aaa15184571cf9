import { ADS7846 } from './ads7846';
import { JOYSTICK, PUSH_BUTTON } from './buttons';
import { CAN_NODE } from './can-node';
import { EEPROM } from './eeprom';
import { ETHERNET_PHY } from './ethernet/phy';
import { FOUR_WIRE_TOUCH } from './four-wire-touch';
import { HD44780 } from './hd44780/hd44780';
import { I2C_REGISTERS } from './i2c-registers';
import type { DeviceKind } from './kind';
import { LED } from './led';
import { LM75 } from './lm75';
import { NOKIA6100 } from './nokia6100/nokia6100';
import { NOR_FLASH } from './nor-flash';
import { PCA9532 } from './pca9532';
import { POTENTIOMETER } from './potentiometer';
import { SDRAM, SRAM } from './ram';
import { SD_SLOT, SPI_SD_SLOT } from './sd-card/slot';
import { SPEAKER } from './speaker';
import { SPI_FLASH } from './spi-flash';
import { SSD1289 } from './ssd1289';
import { SUPPLY } from './supply';
import { USB_COMPUTER } from './usb/computer/computer';
import { FLASH_DRIVE } from './usb/flash-drive';
import { ISP1301 } from './usb/isp1301';
import { KEYBOARD } from './usb/keyboard';

/** Every kind of device that a board can have. */
export const DEVICE_KINDS: readonly DeviceKind[] = [
  SDRAM,
  SRAM,
  NOR_FLASH,
  LED,
  PUSH_BUTTON,
  JOYSTICK,
  POTENTIOMETER,
  SUPPLY,
  SPEAKER,
  FOUR_WIRE_TOUCH,
  ADS7846,
  HD44780,
  SSD1289,
  NOKIA6100,
  PCA9532,
  EEPROM,
  LM75,
  I2C_REGISTERS,
  SPI_FLASH,
  SD_SLOT,
  SPI_SD_SLOT,
  CAN_NODE,
  ETHERNET_PHY,
  USB_COMPUTER,
  FLASH_DRIVE,
  KEYBOARD,
  ISP1301,
];
