/*
 * The MAC moves frames by DMA, through two rings of descriptors. In each ring the side that fills a slot moves the
 * "produce" index, and the side that empties it moves the "consume" index. Equal indexes mean an empty ring.
 */
#include "ethernet.h"
#include "bytes.h"
#include "lpc2478.h"

#define RX_SLOTS    6
#define TX_SLOTS    3
#define BUFFER_SIZE 1536
#define CRC_SIZE    4

/* In a descriptor's control word, and in the status of a received frame. Sizes are stored less one. */
#define SIZE_BITS     0x7FF
#define LAST_FRAGMENT BIT(30)
/* Bad CRC, symbol or alignment, overrun, no descriptor. The summary bit 31 is no use: every IP frame sets it. */
#define RX_DAMAGED (BIT(23) | BIT(24) | BIT(27) | BIT(28) | BIT(29))

/* The registers that IEEE 802.3 gives every PHY */
#define PHY_CONTROL 0
#define PHY_STATUS  1
#define PHY_ID      2
#define PHY_OFFERED 4
#define PHY_PARTNER 5

#define CONTROL_NEGOTIATE (BIT(12) | BIT(9))
#define STATUS_READY      (BIT(5) | BIT(2)) /* negotiation is over, and there is a link */
#define MODE_10_FULL      BIT(6)
#define MODE_100_HALF     BIT(7)
#define MODE_100_FULL     BIT(8)

struct descriptor {
    uint8_t *buffer;
    uint32_t control;
};

/* The DMA cannot reach the ordinary SRAM, so all this is in the 16 kB of Ethernet RAM. */
static struct {
    volatile struct {
        uint32_t info, hashes;
    } rx_status[RX_SLOTS]; /* first, since it must be on a multiple of 8 */
    volatile uint32_t tx_status[TX_SLOTS];
    volatile struct descriptor rx[RX_SLOTS], tx[TX_SLOTS];
    uint8_t rx_buffer[RX_SLOTS][BUFFER_SIZE], tx_buffer[TX_SLOTS][BUFFER_SIZE];
} *const ram = (void *)0x7FE00000;

/* Keeps the compiler from moving a copy past the index that hands its buffer over. */
#define barrier() __asm__ volatile("" ::: "memory")

static uint32_t phy_read(int phy, int number)
{
    MADR = phy << 8 | number;
    MCMD = MCMD_READ;
    while (MIND & MIND_BUSY) {
    }
    MCMD = 0;
    return MRDD;
}

static void phy_write(int phy, int number, uint32_t value)
{
    MADR = phy << 8 | number;
    MWTD = value;
    while (MIND & MIND_BUSY) {
    }
}

/* Returns the modes that both ends of the cable can do. */
static uint32_t negotiate(void)
{
    /* Resistors on the board set the PHY's address. Where there is none, a read gives all ones. */
    int phy = 1;
    while (phy_read(phy, PHY_ID) == 0xFFFF) {
        phy = (phy + 1) % 32;
    }
    phy_write(phy, PHY_CONTROL, CONTROL_NEGOTIATE);
    while ((phy_read(phy, PHY_STATUS) & STATUS_READY) != STATUS_READY) {
    }
    return phy_read(phy, PHY_OFFERED) & phy_read(phy, PHY_PARTNER);
}

static void set_up_rings(void)
{
    for (int slot = 0; slot < RX_SLOTS; slot++) {
        ram->rx[slot].buffer = ram->rx_buffer[slot];
        ram->rx[slot].control = BUFFER_SIZE - 1;
    }
    RxDescriptor = (uint32_t)ram->rx;
    RxStatus = (uint32_t)ram->rx_status;
    RxDescriptorNumber = RX_SLOTS - 1;
    TxDescriptor = (uint32_t)ram->tx;
    TxStatus = (uint32_t)ram->tx_status;
    TxDescriptorNumber = TX_SLOTS - 1;
}

void ethernet_init(const uint8_t address[6])
{
    /* The pins come first: without the PHY's clock on P1.15, touching the MAC can hang the chip. */
    PCONP |= PCONP_PCENET;
    PINSEL2 |= 0x50150105; /* P1.0, 1, 4, 8-10, 14, 15: RMII */
    PINSEL3 |= 0x00000005; /* P1.16, 17: the PHY's management bus */

    MAC1 = 0; /* out of reset */
    Command = COMMAND_RMII;
    MCFG = MCFG_CCLK_BY_28;

    uint32_t modes = negotiate();
    int fast = modes & (MODE_100_FULL | MODE_100_HALF);
    int full_duplex = modes & (fast ? MODE_100_FULL : MODE_10_FULL);
    SUPP = fast ? SUPP_100_MBIT : 0;
    MAC2 = MAC2_CRC | MAC2_PAD | (full_duplex ? MAC2_FULL_DUPLEX : 0);
    IPGT = full_duplex ? 0x15 : 0x12; /* the gaps between frames that the manual recommends */
    IPGR = 0x0C12;

    SA2 = address[1] << 8 | address[0];
    SA1 = address[3] << 8 | address[2];
    SA0 = address[5] << 8 | address[4];
    RxFilterCtrl = FILTER_OWN_ADDRESS | FILTER_BROADCAST;

    set_up_rings();
    Command |= COMMAND_RX | COMMAND_TX | (full_duplex ? COMMAND_FULL_DUPLEX : 0);
    MAC1 = MAC1_RECEIVE;
}

int ethernet_receive(void *frame)
{
    for (;;) {
        uint32_t slot = RxConsumeIndex;
        while (RxProduceIndex == slot) {
        }
        barrier();

        uint32_t info = ram->rx_status[slot].info;
        int length = (int)(info & SIZE_BITS) + 1 - CRC_SIZE;
        int good = (info & LAST_FRAGMENT) && !(info & RX_DAMAGED) && length > 0 && length <= FRAME_SIZE;
        if (good) {
            copy_bytes(frame, ram->rx_buffer[slot], length);
        }

        barrier();
        RxConsumeIndex = (slot + 1) % RX_SLOTS;
        if (good) {
            return length;
        }
    }
}

void ethernet_send(const void *frame, int length)
{
    uint32_t slot = TxProduceIndex;
    uint32_t next = (slot + 1) % TX_SLOTS;
    while (TxConsumeIndex == next) { /* the ring is full */
    }

    copy_bytes(ram->tx_buffer[slot], frame, length);
    ram->tx[slot].buffer = ram->tx_buffer[slot];
    ram->tx[slot].control = LAST_FRAGMENT | (length - 1);
    barrier();
    TxProduceIndex = next;
}
