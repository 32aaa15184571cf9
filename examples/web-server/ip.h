#pragma once

#include "packet.h"

extern const uint8_t own_mac[6];

/* Turns a received frame into the answer to it, in place. Returns the answer's length, or 0 if none is due. */
int ip_answer(struct frame *frame, int length);
