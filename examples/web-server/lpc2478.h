/* The LPC2478 registers that this program uses, named as in the user manual (UM10237). */
#pragma once

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define BIT(n)            (1u << (n))

/* Clocks, power and the flash accelerator */
#define MAMCR     REGISTER(0xE01FC000)
#define MAMTIM    REGISTER(0xE01FC004)
#define PLLCON    REGISTER(0xE01FC080)
#define PLLCFG    REGISTER(0xE01FC084)
#define PLLSTAT   REGISTER(0xE01FC088)
#define PLLFEED   REGISTER(0xE01FC08C)
#define PCONP     REGISTER(0xE01FC0C4)
#define CCLKCFG   REGISTER(0xE01FC104)
#define USBCLKCFG REGISTER(0xE01FC108)
#define CLKSRCSEL REGISTER(0xE01FC10C)
#define SCS       REGISTER(0xE01FC1A0)
#define PCLKSEL0  REGISTER(0xE01FC1A8)

#define PLLCON_PLLE   BIT(0)
#define PLLCON_PLLC   BIT(1)
#define PLLSTAT_PLLC  BIT(25)
#define PLLSTAT_PLOCK BIT(26)
#define PCONP_PCUART0 BIT(3)
#define PCONP_PCENET  BIT(30)
#define SCS_GPIOM     BIT(0)
#define SCS_OSCEN     BIT(5)
#define SCS_OSCSTAT   BIT(6)

/* Pin functions: two bits a pin, sixteen pins a register */
#define PINSEL0 REGISTER(0xE002C000)
#define PINSEL2 REGISTER(0xE002C008)
#define PINSEL3 REGISTER(0xE002C00C)

/* Fast GPIO, ports 1 and 2 */
#define FIO1DIR REGISTER(0x3FFFC020)
#define FIO1SET REGISTER(0x3FFFC038)
#define FIO1CLR REGISTER(0x3FFFC03C)
#define FIO2PIN REGISTER(0x3FFFC054)

/* UART 0. Registers that share an address differ by LCR_DLAB. */
#define U0THR REGISTER(0xE000C000)
#define U0DLL REGISTER(0xE000C000)
#define U0DLM REGISTER(0xE000C004)
#define U0FCR REGISTER(0xE000C008)
#define U0LCR REGISTER(0xE000C00C)
#define U0LSR REGISTER(0xE000C014)

#define FCR_ENABLE BIT(0)
#define LCR_8N1    3u
#define LCR_DLAB   BIT(7)
#define LSR_THRE   BIT(5)

/* Ethernet MAC */
#define MAC1               REGISTER(0xFFE00000)
#define MAC2               REGISTER(0xFFE00004)
#define IPGT               REGISTER(0xFFE00008)
#define IPGR               REGISTER(0xFFE0000C)
#define SUPP               REGISTER(0xFFE00018)
#define MCFG               REGISTER(0xFFE00020)
#define MCMD               REGISTER(0xFFE00024)
#define MADR               REGISTER(0xFFE00028)
#define MWTD               REGISTER(0xFFE0002C)
#define MRDD               REGISTER(0xFFE00030)
#define MIND               REGISTER(0xFFE00034)
#define SA0                REGISTER(0xFFE00040)
#define SA1                REGISTER(0xFFE00044)
#define SA2                REGISTER(0xFFE00048)
#define Command            REGISTER(0xFFE00100)
#define RxDescriptor       REGISTER(0xFFE00108)
#define RxStatus           REGISTER(0xFFE0010C)
#define RxDescriptorNumber REGISTER(0xFFE00110)
#define RxProduceIndex     REGISTER(0xFFE00114)
#define RxConsumeIndex     REGISTER(0xFFE00118)
#define TxDescriptor       REGISTER(0xFFE0011C)
#define TxStatus           REGISTER(0xFFE00120)
#define TxDescriptorNumber REGISTER(0xFFE00124)
#define TxProduceIndex     REGISTER(0xFFE00128)
#define TxConsumeIndex     REGISTER(0xFFE0012C)
#define RxFilterCtrl       REGISTER(0xFFE00200)

#define MAC1_RECEIVE        BIT(0)
#define MAC2_FULL_DUPLEX    BIT(0)
#define MAC2_CRC            BIT(4)
#define MAC2_PAD            BIT(5)
#define SUPP_100_MBIT       BIT(8)
#define MCFG_CCLK_BY_28     (7u << 2)
#define MCMD_READ           BIT(0)
#define MIND_BUSY           BIT(0)
#define COMMAND_RX          BIT(0)
#define COMMAND_TX          BIT(1)
#define COMMAND_RMII        BIT(9)
#define COMMAND_FULL_DUPLEX BIT(10)
#define FILTER_BROADCAST    BIT(1)
#define FILTER_OWN_ADDRESS  BIT(5)
