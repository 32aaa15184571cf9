/* A USB device on U2 with a serial port that echoes, a HID counter, a drive that uses DMA, and an isochronous source. */
#include "../../blocks/firmware/chip.h"
#include <string.h>

#define USB(offset) REG(0xFFE0C000 + (offset))
#define DevIntSt USB(0x200)
#define DevIntEn USB(0x204)
#define DevIntClr USB(0x208)
#define CmdCode USB(0x210)
#define CmdData USB(0x214)
#define Ctrl USB(0x228)
#define EpIntSt USB(0x230)
#define EpIntEn USB(0x234)
#define EpIntClr USB(0x238)
enum { FRAME = 1, EP_SLOW = 4, DEV_STAT = 8, CCEMPTY = 0x10, CDFULL = 0x20, EP_RLZED = 0x100 };
enum { HID_IN = 3, SERIAL_OUT = 4, SERIAL_IN = 5, STREAM_IN = 7, DRIVE_OUT = 10, DRIVE_IN = 11 };

#define INTERFACE(number, setting, endpoints, class, subclass, protocol) \
  9, 4, number, setting, endpoints, class, subclass, protocol, 0
#define ENDPOINT(address, type, size, interval) 7, 5, address, type, size, 0, interval

/* A test spoils these, and sets `wake`, in RAM. */
uint8_t device[] = {18, 1, 0, 2, 0, 0, 0, 8, 0x34, 0x12, 0x78, 0x56, 0, 1, 0, 1, 0, 1};
uint8_t configuration[] = {
    9, 2, 123, 0, 5, 1, 0, 0xA0, 50,
    INTERFACE(0, 0, 0, 2, 2, 1),
    INTERFACE(1, 0, 2, 10, 0, 0), ENDPOINT(0x02, 2, 64, 0), ENDPOINT(0x82, 2, 64, 0),
    INTERFACE(2, 0, 1, 3, 0, 0), 9, 0x21, 0x11, 1, 0, 1, 0x22, 3, 0, ENDPOINT(0x81, 3, 2, 10),
    INTERFACE(3, 0, 2, 8, 6, 0x50), ENDPOINT(0x05, 2, 64, 0), ENDPOINT(0x85, 2, 64, 0),
    INTERFACE(4, 0, 0, 255, 0, 0),
    INTERFACE(4, 1, 1, 255, 0, 0), ENDPOINT(0x83, 1, 4, 1),
    9, 0x24, 0, 0, 0, 0, 0, 0, 0,
};
_Static_assert(sizeof configuration == 123, "wTotalLength");
volatile uint32_t wake, baud;

static const uint8_t languages[] = {4, 3, 9, 4}, product[] = {8, 3, 'K', 0, 'i', 0, 't', 0}, layout[] = {6, 0, 255};
static const uint8_t *unsent;
static int left, more, configured;
static uint16_t reports;

static void phase(uint32_t code, uint32_t done) {
  DevIntClr = CCEMPTY | CDFULL;
  CmdCode = code;
  while (!(DevIntSt & done)) {}
}
static void command(int code) { phase(code << 16 | 0x500, CCEMPTY); }
static void tell(int code, int data) { command(code), phase(data << 16 | 0x100, CCEMPTY); }
static int ask(int code) { return command(code), phase(code << 16 | 0x200, CDFULL), CmdData; }

static void realise(int endpoint, int size) {
  DevIntClr = EP_RLZED;
  USB(0x244) |= BIT(endpoint), USB(0x248) = endpoint, USB(0x24C) = size;
  while (!(DevIntSt & EP_RLZED)) {}
}

static int take(int endpoint, uint32_t *words) {
  Ctrl = endpoint << 1 | 1;
  while (!(USB(0x220) & BIT(11))) {}
  int length = USB(0x220) & 0x3FF;
  for (int at = 0; at < length; at += 4) *words++ = USB(0x218);
  Ctrl = 0;
  command(endpoint), command(0xF2);
  return length;
}

static void give(int endpoint, const void *bytes, int length) {
  Ctrl = (endpoint - 1) << 1 | 2, USB(0x224) = length;
  for (uint32_t word, at = 0; at < length; at += 4) memcpy(&word, bytes + at, 4), USB(0x21C) = word;
  command(endpoint), command(0xFA);
}

static void go_on(void) {
  int length = left < 8 ? left : 8;
  give(1, unsent, length);
  unsent += length, left -= length, more = length == 8;
}

static void answer(const void *bytes, int length, int wanted) {
  unsent = bytes, left = length < wanted ? length : wanted;
  go_on();
}

static void configure(void) {
  realise(HID_IN, 2), realise(STREAM_IN, 4);
  realise(SERIAL_OUT, 64), realise(SERIAL_IN, 64), realise(DRIVE_OUT, 64), realise(DRIVE_IN, 64);
  tell(0xD8, configured = 1);
  give(HID_IN, &reports, 2);
}

static void serve_control(int is_setup) {
  uint32_t words[2];
  int length = take(0, words), value = words[0] >> 16, wanted = words[1] >> 16, request = words[0] >> 8 & 255;
  if (!is_setup) {
    if (length == 7) baud = words[0], answer(0, 0, 0);
  } else if (request == 6 && value == 0x100) answer(device, sizeof device, wanted);
  else if (request == 6 && value == 0x200) answer(configuration, sizeof configuration, wanted);
  else if (request == 6 && value == 0x300) answer(languages, sizeof languages, wanted);
  else if (request == 6 && value == 0x301) answer(product, sizeof product, wanted);
  else if (request == 6 && value == 0x2200) answer(layout, sizeof layout, wanted);
  else if (request == 0x0A || request == 0xFE) tell(0x40, 0x80);
  else if (request != 0x20) {
    if (request == 5) tell(0xD0, 0x80 | value);
    if (request == 9) configure();
    answer(0, 0, 0);
  }
}

/* The drive has 100 blocks, each filled with its number. */
static void serve_drive(void) {
  uint32_t wrapper[8];
  const uint8_t *scsi = (uint8_t *)wrapper + 15;
  volatile uint32_t *descriptors = USB_RAM + 32, *status = USB_RAM + 48, *data = USB_RAM + 64;
  take(DRIVE_OUT, wrapper);
  memset((void *)data, scsi[0] == 0x28 ? scsi[5] : ' ', 512);
  if (scsi[0] == 0x12) memcpy((void *)(data + 2), "Test    Disk", 12);
  if (scsi[0] == 0x25) data[0] = 99 << 24, data[1] = 2 << 16;
  status[0] = 0x53425355, status[1] = wrapper[1], status[2] = status[3] = 0;
  const uint32_t chain[] = {
      (uint32_t)(descriptors + 4), wrapper[2] << 16 | 64 << 5 | 4, (uint32_t)data, 0,
      0, 13 << 16 | 64 << 5, (uint32_t)status, 0,
  };
  memcpy((void *)descriptors, chain, sizeof chain);
  USB_RAM[DRIVE_IN] = (uint32_t)descriptors;
  USB(0x288) = USB(0x258) = BIT(DRIVE_IN);
}

IRQ on_usb(void) {
  uint32_t events = DevIntSt, words[16];
  DevIntClr = events;
  if (events & DEV_STAT && ask(0xFE) & 0x10) configured = 0;
  if (events & FRAME && configured) give(STREAM_IN, "iso!", 4);
  for (int endpoint = 0; endpoint < 12; endpoint++) {
    if (!(EpIntSt & BIT(endpoint))) continue;
    EpIntClr = BIT(endpoint);
    while (!(DevIntSt & CDFULL)) {}
    if (endpoint == 0) serve_control(CmdData & 4);
    if (endpoint == 1 && more) go_on();
    if (endpoint == HID_IN) reports++, give(HID_IN, &reports, 2);
    if (endpoint == DRIVE_OUT) serve_drive();
  }
  while (configured && ask(SERIAL_OUT) & 1 && !(ask(SERIAL_IN) & 1)) give(SERIAL_IN, words, take(SERIAL_OUT, words));
  VICAddress = 0;
}

int main(void) {
  full_speed();
  SYSTEM(0x108) = 5;
  PCONP |= BIT(31);
  USB(0xFF4) = 0x1A;
  while (USB(0xFF8) != 0x1A) {}
  USB(0x110) = 3;
  route(0, 31, 1), route(0, 14, 2), route(1, 30, 2);
  USB(0x280) = (uint32_t)USB_RAM;
  EpIntEn = ~BIT(DRIVE_IN);
  DevIntEn = FRAME | EP_SLOW | DEV_STAT;
  attach(22, on_usb, 0);
  for (;;) {
    VICIntEnClr = BIT(22);
    tell(0xFE, 1);
    VICIntEnable = BIT(22);
    for (wake = 0; !wake;) {}
  }
}
