/*
 * A TCP that remembers nothing, and so serves any number of browsers at once. It can because:
 *
 * - each segment says which of our bytes the client expects next;
 * - a whole page fits in one segment;
 * - if that is lost, so is the acknowledgement in it, and the client asks again.
 *
 * For anything larger, use a real stack such as lwIP.
 */
#include "tcp.h"
#include "http.h"

#define HTTP_PORT 80

#define FIN 0x01
#define SYN 0x02
#define RST 0x04
#define PSH 0x08
#define ACK 0x10

#define OPTION_SEGMENT_SIZE 0x02040000

int tcp_answer(struct tcp *tcp, int length)
{
    int header = 4 * (tcp->header_words >> 4);
    if (header < TCP_HEADER || header > length || (tcp->flags & RST)) {
        return 0;
    }
    char *data = (char *)tcp + header;
    int size = length - header;
    uint32_t client_port = GET(tcp->source_port);
    uint32_t port = GET(tcp->destination_port);
    uint32_t theirs = GET(tcp->sequence);
    uint32_t ours = GET(tcp->acknowledgement);

    /* SYN and FIN each count as a byte. What has no bytes needs no answer. */
    int count = size + !!(tcp->flags & SYN) + !!(tcp->flags & FIN);
    if (count == 0) {
        return 0;
    }

    int flags = ACK;
    int options = 0;
    int page = 0;
    if (port != HTTP_PORT) {
        flags |= RST;
    } else if (tcp->flags & SYN) {
        /* We start counting where the client does, so the two numbers are equal in the first segment of a request. */
        ours = theirs;
        flags |= SYN;
        put_number(tcp->rest, 4, OPTION_SEGMENT_SIZE | sizeof tcp->rest);
        options = 4;
    } else if (theirs == ours) {
        page = size > 0 ? http_answer(data, size, (char *)tcp->rest, sizeof tcp->rest) : 0;
        flags |= PSH | FIN;
    }

    PUT(tcp->source_port, port);
    PUT(tcp->destination_port, client_port);
    PUT(tcp->sequence, ours);
    PUT(tcp->acknowledgement, theirs + count);
    tcp->header_words = (TCP_HEADER + options) / 4 << 4;
    tcp->flags = flags;
    PUT(tcp->window, 2 * sizeof tcp->rest);
    PUT(tcp->urgent, 0);
    return TCP_HEADER + options + page;
}
