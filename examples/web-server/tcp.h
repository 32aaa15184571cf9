#pragma once

#include "packet.h"

/* Turns a segment into the answer to it, all but the checksum. Returns the answer's length, or 0 if none is due. */
int tcp_answer(struct tcp *tcp, int length);
