/* A small OHCI driver: it reads a block of the flash drive on port 2, and a key of the keyboard on port 1. */
#include "chip.h"

#define HC(offset) REG(0xFFE0C000 + (offset))
enum { CONTROL = 0x04, COMMAND = 0x08, EVENTS = 0x0C, ENABLE = 0x10, CONTROL_HEAD = 0x20, BULK_HEAD = 0x28 };
#define PORT(n) HC(0x50 + 4 * (n))
enum { SETUP = 2 << 24, OUT = 1 << 19, IN = 2 << 19, DATA1 = 3 << 24, LOW_SPEED = 1 << 13 };

typedef volatile struct { uint32_t setup, tail, head, next; } Endpoint;
#define HCCA USB_RAM
#define TRANSFER (USB_RAM + 0x40)
#define ENDPOINTS ((Endpoint *)(USB_RAM + 0x50))
#define BUFFER ((volatile uint8_t *)(USB_RAM + 0x100))

static volatile uint32_t done;

IRQ on_done(void) {
  done = HCCA[0x21];
  HC(EVENTS) = BIT(1);
  VICAddress = 0;
}

static void transfer(Endpoint *endpoint, uint32_t flags, uint32_t length) {
  TRANSFER[0] = 15u << 28 | flags;
  TRANSFER[1] = length ? (uint32_t)BUFFER : 0;
  TRANSFER[2] = 0;
  TRANSFER[3] = (uint32_t)BUFFER + length - 1;
  done = 0;
  endpoint->head = (uint32_t)TRANSFER | (endpoint->head & 2);
  HC(COMMAND) = BIT(1) | BIT(2);
  while (!done) {}
  EXPECT(done, (uint32_t)TRANSFER);
  EXPECT(TRANSFER[0] >> 28, 0);
}

static void request(uint32_t type_and_request, uint32_t value, uint32_t length) {
  USB_RAM[0x100] = value << 16 | type_and_request;
  USB_RAM[0x101] = length << 16;
  transfer(ENDPOINTS, SETUP, 8);
  if (length) transfer(ENDPOINTS, IN | DATA1, length);
  transfer(ENDPOINTS, (length ? OUT : IN) | DATA1, 0);
}

/* Gives the device the port's number as its address, and returns the class of its interface. */
static uint32_t enumerate(int port) {
  while (!(PORT(port) & BIT(0))) {}
  PORT(port) = BIT(4);
  EXPECT_NEAR(TIME_UNTIL(PORT(port) & BIT(20)), 10000, 5);
  ENDPOINTS[0].setup = PORT(port) & BIT(9) ? 8 << 16 | LOW_SPEED : 64 << 16;
  request(0x0500, port, 0);
  ENDPOINTS[0].setup |= port;
  request(0x0900, 1, 0);
  request(0x0680, 0x200, 18);
  return BUFFER[14];
}

int main(void) {
  full_speed();
  SYSTEM(0x108) = 5; /* USBCLKCFG */
  PCONP |= BIT(31);
  HC(0xFF4) = 0x19;
  while ((HC(0xFF8) & 0x19) != 0x19) {}
  HC(0x110) = 1;
  route(0, 29, 1), route(0, 30, 1), route(0, 31, 1);
  attach(22, on_done, 0);

  HC(COMMAND) = BIT(0);
  HC(0x34) = 0x27782EDF, HC(0x40) = 0x2A2F, HC(0x18) = (uint32_t)HCCA;
  HC(CONTROL_HEAD) = (uint32_t)&ENDPOINTS[0];
  HC(BULK_HEAD) = (uint32_t)&ENDPOINTS[1];
  ENDPOINTS[1].next = (uint32_t)&ENDPOINTS[2];
  HCCA[0] = (uint32_t)&ENDPOINTS[3];
  HC(ENABLE) = BIT(31) | BIT(1);
  HC(CONTROL) = 0xB4;
  HC(0x50) = BIT(16);
  EXPECT(enumerate(2), 8);
  EXPECT(enumerate(1), 3);

  static const uint8_t read_block_3[31] = {'U', 'S', 'B', 'C', [9] = 2, [12] = 0x80, [14] = 10, 0x28, [20] = 3, [23] = 1};
  ENDPOINTS[1].setup = 64 << 16 | 2 << 7 | 2;
  ENDPOINTS[2].setup = 64 << 16 | 1 << 7 | 2;
  for (int i = 0; i < 31; i++) BUFFER[i] = read_block_3[i];
  transfer(&ENDPOINTS[1], OUT, 31);
  transfer(&ENDPOINTS[2], IN, 512);
  host("check block");
  transfer(&ENDPOINTS[2], IN, 13);
  EXPECT(BUFFER[12], 0);

  host("type");
  ENDPOINTS[3].setup = 8 << 16 | LOW_SPEED | 1 << 7 | 1;
  transfer(&ENDPOINTS[3], IN, 8);
  EXPECT(USB_RAM[0x100], 0x00000002);
  transfer(&ENDPOINTS[3], IN, 8);
  EXPECT(USB_RAM[0x100], 0x001D0002);

  host("unplug");
  EXPECT(PORT(2) & 3, 0);
  return 0;
}
