/* ARP, IP and ping. This host only ever answers, so it needs no table of addresses and no router. */
#include "ip.h"
#include "bytes.h"
#include "tcp.h"

#define TYPE_IP       0x0800
#define TYPE_ARP      0x0806
#define ARP_REQUEST   1
#define ARP_REPLY     2
#define PROTOCOL_ICMP 1
#define PROTOCOL_TCP  6
#define ECHO_REPLY    0
#define ECHO_REQUEST  8
#define PLAIN_IPV4    0x45   /* version 4, and five words of header: no options */
#define FRAGMENTED    0x3FFF /* "more fragments", or an offset */

const uint8_t own_mac[6] = {0x02, 0x00, 0x00, 0x00, 0x24, 0x78}; /* 02 marks an address that no maker owns */
static const uint8_t own_ip[4] = {192, 168, 0, 100};

/* The Internet checksum: 16-bit words added up with their carries, and inverted. Over intact data it gives 0. */
static uint16_t checksum(const void *data, int length, uint32_t sum)
{
    const uint8_t *bytes = data;
    for (int n = 0; n < length; n++) {
        sum += n % 2 ? bytes[n] : bytes[n] << 8;
    }
    while (sum >> 16) {
        sum = (sum & 0xFFFF) + (sum >> 16);
    }
    return ~sum;
}

/* TCP's checksum also covers both addresses, the protocol and the length. */
static uint16_t tcp_checksum(const struct ip *ip, int length)
{
    uint16_t sum = ~checksum(ip->source, 4, PROTOCOL_TCP + length);
    sum = ~checksum(ip->destination, 4, sum);
    return checksum(&ip->tcp, length, sum);
}

/* "Who has this IP address?" */
static int answer_arp(struct arp *arp, int length)
{
    if (length < (int)sizeof *arp || GET(arp->operation) != ARP_REQUEST || GET(arp->target_ip) != GET(own_ip)) {
        return 0;
    }
    PUT(arp->operation, ARP_REPLY);
    copy_bytes(arp->target_mac, arp->sender_mac, 6);
    copy_bytes(arp->target_ip, arp->sender_ip, 4);
    copy_bytes(arp->sender_mac, own_mac, 6);
    copy_bytes(arp->sender_ip, own_ip, 4);
    return sizeof *arp;
}

/* A ping goes back with the data that it came with. */
static int answer_icmp(struct icmp *icmp, int length)
{
    if (length < (int)sizeof *icmp || icmp->type != ECHO_REQUEST || checksum(icmp, length, 0) != 0) {
        return 0;
    }
    icmp->type = ECHO_REPLY;
    PUT(icmp->checksum, 0);
    PUT(icmp->checksum, checksum(icmp, length, 0));
    return length;
}

static int answer_packet(struct ip *ip, int received)
{
    int length = (int)GET(ip->length) - IP_HEADER; /* `received` may include padding */
    int intact = length >= 0 && IP_HEADER + length <= received && checksum(ip, IP_HEADER, 0) == 0;
    int plain = ip->version_and_words == PLAIN_IPV4 && !(GET(ip->fragment) & FRAGMENTED);
    if (!intact || !plain || GET(ip->destination) != GET(own_ip)) {
        return 0;
    }

    /* Swapping the addresses changes no checksum. */
    copy_bytes(ip->destination, ip->source, 4);
    copy_bytes(ip->source, own_ip, 4);

    if (ip->protocol == PROTOCOL_ICMP) {
        length = answer_icmp(&ip->icmp, length);
    } else if (ip->protocol == PROTOCOL_TCP && tcp_checksum(ip, length) == 0) {
        length = tcp_answer(&ip->tcp, length);
        PUT(ip->tcp.checksum, 0);
        PUT(ip->tcp.checksum, tcp_checksum(ip, length));
    } else {
        return 0;
    }
    if (length == 0) {
        return 0;
    }

    PUT(ip->length, IP_HEADER + length);
    ip->hops = 64;
    PUT(ip->checksum, 0);
    PUT(ip->checksum, checksum(ip, IP_HEADER, 0));
    return IP_HEADER + length;
}

int ip_answer(struct frame *frame, int length)
{
    int answer = 0;
    if (GET(frame->type) == TYPE_ARP) {
        answer = answer_arp(&frame->arp, length - FRAME_HEADER);
    } else if (GET(frame->type) == TYPE_IP) {
        answer = answer_packet(&frame->ip, length - FRAME_HEADER);
    }

    copy_bytes(frame->destination, frame->source, 6);
    copy_bytes(frame->source, own_mac, 6);
    return answer > 0 ? FRAME_HEADER + answer : 0;
}
