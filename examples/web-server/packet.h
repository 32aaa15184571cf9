/*
 * The headers as they are on the wire. Numbers there have their highest byte first and may lie at any address,
 * which an ARM7 cannot load as words. So every field is an array of bytes, with GET and PUT to convert.
 */
#pragma once

#include "ethernet.h"

#define GET(field)        get_number(field, sizeof(field))
#define PUT(field, value) put_number(field, sizeof(field), value)

struct arp {
    uint8_t hardware[2], protocol[2], sizes[2], operation[2];
    uint8_t sender_mac[6], sender_ip[4], target_mac[6], target_ip[4];
};

struct icmp {
    uint8_t type, code, checksum[2];
};

struct tcp {
    uint8_t source_port[2], destination_port[2], sequence[4], acknowledgement[4];
    uint8_t header_words; /* in the upper four bits */
    uint8_t flags, window[2], checksum[2], urgent[2];
    uint8_t rest[1460]; /* options, then data */
};

struct ip {
    uint8_t version_and_words, service, length[2], id[2], fragment[2], hops, protocol, checksum[2];
    uint8_t source[4], destination[4];
    union {
        struct icmp icmp;
        struct tcp tcp;
    };
};

struct frame {
    uint8_t destination[6], source[6], type[2];
    union {
        struct arp arp;
        struct ip ip;
    };
};

_Static_assert(sizeof(struct frame) >= FRAME_SIZE, "Any frame must fit");

#define FRAME_HEADER 14
#define IP_HEADER    20
#define TCP_HEADER   20

static inline uint32_t get_number(const uint8_t *bytes, int size)
{
    uint32_t value = 0;
    for (int n = 0; n < size; n++) {
        value = value << 8 | bytes[n];
    }
    return value;
}

static inline void put_number(uint8_t *bytes, int size, uint32_t value)
{
    for (int n = size - 1; n >= 0; n--) {
        bytes[n] = value;
        value >>= 8;
    }
}
