/*
 * A small host: it takes an address by DHCP, pings the router, and then echoes TCP and UDP on port 7.
 * Like uIP, its TCP takes one small segment at a time. It also loses every seventh segment on purpose.
 */
#include <string.h>
#include "../../blocks/firmware/chip.h"

#define MAC(offset) REG(0xFFE00000 + (offset))
#define MAC1 MAC(0x000)
#define MAC2 MAC(0x004)
#define SUPP MAC(0x018)
#define MCFG MAC(0x020)
#define MCMD MAC(0x024)
#define MADR MAC(0x028)
#define MWTD MAC(0x02C)
#define MRDD MAC(0x030)
#define MIND MAC(0x034)
#define COMMAND MAC(0x100)
#define RX_PRODUCE MAC(0x114)
#define RX_CONSUME MAC(0x118)
#define TX_PRODUCE MAC(0x128)
#define TX_CONSUME MAC(0x12C)
#define INT_ENABLE MAC(0xFE4)
#define INT_CLEAR MAC(0xFE8)

enum { SLOTS = 4, MSS = 200, ECHO = 7, ICMP = 1, TCP = 6, UDP = 17, FIN = 1, SYN = 2, RST = 4, ACK = 16 };

static struct {
  volatile uint32_t rx_status[SLOTS][2], rx[SLOTS][2], tx_status[SLOTS], tx[SLOTS][2];
  uint8_t in[SLOTS][1536], header[14], out[1536];
} *const ram = (void *)0x7FE00000;

static const uint8_t own_mac[6] = {2, 0x11, 0x22, 0x33, 0x44, 0x55}, everyone[6] = {255, 255, 255, 255, 255, 255};
static uint32_t own_ip, router;
#define PAYLOAD (ram->out + 20)

static uint32_t get(const uint8_t *at, int size) {
  uint32_t value = 0;
  while (size--) value = value << 8 | *at++;
  return value;
}

static void put(uint8_t *at, int size, uint32_t value) {
  while (size--) at[size] = value, value >>= 8;
}

static uint16_t checksum(const uint8_t *at, int length, uint32_t sum) {
  for (int n = 0; n < length; n++) sum += n & 1 ? at[n] : at[n] << 8;
  while (sum >> 16) sum = (sum & 0xFFFF) + (sum >> 16);
  return ~sum;
}

static uint32_t read_phy(int number) {
  MADR = 0x100 | number;
  MCMD = 1;
  while (MIND & 1) {}
  MCMD = 0;
  return MRDD;
}

IRQ on_frame(void) {
  INT_CLEAR = 0xFFFF;
  VICAddress = 0;
}

static void start(void) {
  PCONP |= BIT(30);
  REG(0xE002C008) = 0x50150105;
  REG(0xE002C00C) = 5;
  MAC1 = 0;
  MCFG = 7 << 2;
  EXPECT(read_phy(2), 0x2000);
  MADR = 0x100;
  MWTD = 0x8000;
  while (MIND & 1) {}
  while (!(read_phy(1) & 4)) {}
  EXPECT(read_phy(16) & 7, 5);
  MAC2 = 0x31;
  SUPP = BIT(8);
  for (int n = 0; n < 3; n++) MAC(0x048 - 4 * n) = own_mac[2 * n] | own_mac[2 * n + 1] << 8;
  for (int n = 0; n < SLOTS; n++) ram->rx[n][0] = (uint32_t)ram->in[n], ram->rx[n][1] = BIT(31) | 1535;
  MAC(0x108) = (uint32_t)ram->rx, MAC(0x10C) = (uint32_t)ram->rx_status, MAC(0x110) = SLOTS - 1;
  MAC(0x11C) = (uint32_t)ram->tx, MAC(0x120) = (uint32_t)ram->tx_status, MAC(0x124) = SLOTS - 1;
  MAC(0x200) = BIT(5) | BIT(1);
  attach(21, on_frame, 0);
  INT_ENABLE = BIT(3);
  COMMAND = BIT(10) | BIT(9) | 3;
  MAC1 = 1;
}

/* The header and the rest are two fragments. */
static void send_frame(const uint8_t *to, int type, int length) {
  int first = TX_PRODUCE, second = (first + 1) % SLOTS;
  memcpy(ram->header, to, 6), memcpy(ram->header + 6, own_mac, 6), put(ram->header + 12, 2, type);
  ram->tx[first][0] = (uint32_t)ram->header, ram->tx[first][1] = 13;
  ram->tx[second][0] = (uint32_t)ram->out, ram->tx[second][1] = BIT(30) | (length - 1);
  __asm__ volatile("" ::: "memory");
  TX_PRODUCE = (second + 1) % SLOTS;
  while (TX_CONSUME != TX_PRODUCE) {}
  EXPECT(ram->tx_status[second], 0);
}

static uint32_t pseudo_header(const uint8_t *ip) {
  return ip[9] == ICMP ? 0 : (uint16_t)~checksum(ip + 12, 8, ip[9] + get(ip + 2, 2) - 20);
}

static void send_packet(const uint8_t *mac, uint32_t to, int protocol, int length) {
  uint8_t *ip = ram->out, *sum = PAYLOAD + (protocol == TCP ? 16 : protocol == UDP ? 6 : 2);
  memset(ip, 0, 20);
  ip[0] = 0x45, put(ip + 2, 2, 20 + length), ip[8] = 64, ip[9] = protocol, put(ip + 12, 4, own_ip), put(ip + 16, 4, to);
  put(ip + 10, 2, checksum(ip, 20, 0));
  put(sum, 2, 0);
  put(sum, 2, checksum(PAYLOAD, length, pseudo_header(ip)));
  send_frame(mac, 0x0800, 20 + length);
}

static void send_dhcp(int type, uint32_t wanted) {
  uint8_t *message = PAYLOAD + 8, *option = message + 240;
  memset(PAYLOAD, 0, 308);
  put(PAYLOAD, 4, 68 << 16 | 67), put(PAYLOAD + 4, 2, 308);
  put(message, 4, 0x01010600), put(message + 4, 4, 0xC0FFEE), memcpy(message + 28, own_mac, 6);
  put(message + 236, 4, 0x63825363);
  put(option, 3, 0x350100 | type), option += 3;
  if (wanted) put(option, 2, 0x3204), put(option + 2, 4, wanted), option += 6;
  *option = 255;
  send_packet(everyone, 0xFFFFFFFF, UDP, 308);
}

static void send_arp(int operation, const uint8_t *mac, uint32_t ip) {
  uint8_t *arp = ram->out;
  put(arp, 4, 0x00010800), put(arp + 4, 4, 0x06040000 | operation);
  memcpy(arp + 8, own_mac, 6), put(arp + 14, 4, own_ip), memcpy(arp + 18, mac, 6), put(arp + 24, 4, ip);
  send_frame(mac, 0x0806, 28);
}

static void on_dhcp(const uint8_t *message) {
  int type = 0;
  EXPECT(get(message + 4, 4), 0xC0FFEE);
  for (const uint8_t *option = message + 240; *option != 255; option += 2 + option[1]) {
    if (*option == 53) type = option[2];
    if (*option == 3) router = get(option + 2, 4);
  }
  if (type == 2) return send_dhcp(3, get(message + 16, 4));
  EXPECT(type, 5);
  own_ip = get(message + 16, 4);
  send_arp(1, everyone, router);
}

/* Each byte goes back with the sequence number that it came with, so the only state is what comes next. */
static void on_tcp(const uint8_t *mac, uint32_t from, const uint8_t *segment, int length) {
  static uint32_t next;
  int flags = segment[13], header = 4 * (segment[12] >> 4), size = length - header;
  uint32_t sequence = get(segment + 4, 4);
  if (flags & RST || (!size && !(flags & (SYN | FIN)))) return;
  EXPECT(size <= MSS, 1);
  if (flags & SYN) next = sequence;
  if (sequence != next) size = flags = 0;
  memset(PAYLOAD, 0, 24);
  memcpy(PAYLOAD, segment + 2, 2), memcpy(PAYLOAD + 2, segment, 2), put(PAYLOAD + 4, 4, next);
  next += size + !!(flags & (SYN | FIN));
  put(PAYLOAD + 8, 4, next);
  PAYLOAD[12] = 6 << 4, PAYLOAD[13] = ACK | (get(segment + 2, 2) == ECHO ? flags & (SYN | FIN) : RST);
  put(PAYLOAD + 14, 2, MSS), put(PAYLOAD + 20, 4, flags & SYN ? 0x02040000 | MSS : 0);
  memcpy(PAYLOAD + 24, segment + header, size);
  send_packet(mac, from, TCP, 24 + size);
}

static void on_packet(const uint8_t *mac, const uint8_t *ip) {
  static int segments;
  const uint8_t *payload = ip + 20;
  uint32_t from = get(ip + 12, 4), length = get(ip + 2, 2) - 20;
  EXPECT(checksum(ip, 20, 0), 0);
  EXPECT(checksum(payload, length, pseudo_header(ip)), 0);
  if (ip[9] == ICMP && payload[0] == 0 && !memcmp(payload + 8, "marco", 5)) host("pinged\n");
  if (ip[9] == TCP && ++segments % 7) on_tcp(mac, from, payload, length);
  if (ip[9] != UDP) return;
  if (get(payload + 2, 2) == 68) return on_dhcp(payload + 8);
  memcpy(PAYLOAD, payload, length), memcpy(PAYLOAD, payload + 2, 2), memcpy(PAYLOAD + 2, payload, 2);
  send_packet(mac, from, UDP, length);
}

static void on_arp(const uint8_t *arp) {
  if (arp[7] == 1 && own_ip && get(arp + 24, 4) == own_ip) send_arp(2, arp + 8, get(arp + 14, 4));
  if (arp[7] != 2) return;
  memcpy(PAYLOAD, "\10\0\0\0\0\1\0\1marco", 13);
  send_packet(arp + 8, router, ICMP, 13);
}

int main(void) {
  full_speed();
  start();
  send_dhcp(1, 0);
  for (;;) {
    while (RX_CONSUME == RX_PRODUCE) {}
    __asm__ volatile("" ::: "memory");
    const uint8_t *frame = ram->in[RX_CONSUME];
    if (get(frame + 12, 2) == 0x0806) on_arp(frame + 14);
    else on_packet(frame + 6, frame + 14);
    RX_CONSUME = (RX_CONSUME + 1) % SLOTS;
  }
}
