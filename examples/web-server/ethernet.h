#pragma once

#include <stdint.h>

/* The longest frame, without the CRC that the MAC adds and checks. */
#define FRAME_SIZE 1514

/* Starts the MAC and the PHY, and waits for a link. */
void ethernet_init(const uint8_t address[6]);

/* Waits for a good frame, copies it and returns its length. */
int ethernet_receive(void *frame);

/* Queues a copy of a frame. */
void ethernet_send(const void *frame, int length);
