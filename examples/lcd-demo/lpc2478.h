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
#define PCON      REGISTER(0xE01FC0C0)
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
#define PCON_IDLE     BIT(0)
#define PCONP_PCTIM0  BIT(1)
#define PCONP_PCUART0 BIT(3)
#define PCONP_PCEMC   BIT(11)
#define PCONP_PCLCD   BIT(20)
#define SCS_GPIOM     BIT(0)
#define SCS_OSCEN     BIT(5)
#define SCS_OSCSTAT   BIT(6)

/* Pin functions: two bits a pin, sixteen pins a register */
#define PINSEL0  REGISTER(0xE002C000)
#define PINSEL3  REGISTER(0xE002C00C)
#define PINSEL4  REGISTER(0xE002C010)
#define PINSEL5  REGISTER(0xE002C014)
#define PINSEL6  REGISTER(0xE002C018)
#define PINSEL7  REGISTER(0xE002C01C)
#define PINSEL8  REGISTER(0xE002C020)
#define PINSEL9  REGISTER(0xE002C024)
#define PINSEL10 REGISTER(0xE002C028)
#define PINSEL11 REGISTER(0xE002C02C)

/* Fast GPIO, port 1 */
#define FIO1DIR REGISTER(0x3FFFC020)
#define FIO1SET REGISTER(0x3FFFC038)
#define FIO1CLR REGISTER(0x3FFFC03C)

/* Vectored interrupt controller */
#define VICIntEnable       REGISTER(0xFFFFF010)
#define VICVectAddr(n)     REGISTER(0xFFFFF100 + 4 * (n))
#define VICVectPriority(n) REGISTER(0xFFFFF200 + 4 * (n))
#define VICAddress         REGISTER(0xFFFFFF00)

#define VIC_TIMER0 4
#define VIC_UART0  6

/* Timer 0 */
#define T0IR  REGISTER(0xE0004000)
#define T0TCR REGISTER(0xE0004004)
#define T0PR  REGISTER(0xE000400C)
#define T0MCR REGISTER(0xE0004014)
#define T0MR0 REGISTER(0xE0004018)

#define IR_MR0     BIT(0)
#define TCR_ENABLE BIT(0)
#define TCR_RESET  BIT(1)
#define MCR_MR0I   BIT(0)
#define MCR_MR0R   BIT(1)

/* UART 0. Registers that share an address differ by read or write, or by LCR_DLAB. */
#define U0RBR REGISTER(0xE000C000)
#define U0THR REGISTER(0xE000C000)
#define U0DLL REGISTER(0xE000C000)
#define U0DLM REGISTER(0xE000C004)
#define U0IER REGISTER(0xE000C004)
#define U0IIR REGISTER(0xE000C008)
#define U0FCR REGISTER(0xE000C008)
#define U0LCR REGISTER(0xE000C00C)
#define U0LSR REGISTER(0xE000C014)

#define IER_RBR    BIT(0)
#define IER_THRE   BIT(1)
#define FCR_ENABLE BIT(0)
#define LCR_8N1    3u
#define LCR_DLAB   BIT(7)
#define LSR_RDR    BIT(0)
#define LSR_THRE   BIT(5)

/* External memory controller */
#define EMCControl           REGISTER(0xFFE08000)
#define EMCDynamicControl    REGISTER(0xFFE08020)
#define EMCDynamicRefresh    REGISTER(0xFFE08024)
#define EMCDynamicReadConfig REGISTER(0xFFE08028)
#define EMCDynamictRP        REGISTER(0xFFE08030)
#define EMCDynamictRAS       REGISTER(0xFFE08034)
#define EMCDynamictSREX      REGISTER(0xFFE08038)
#define EMCDynamictAPR       REGISTER(0xFFE0803C)
#define EMCDynamictDAL       REGISTER(0xFFE08040)
#define EMCDynamictWR        REGISTER(0xFFE08044)
#define EMCDynamictRC        REGISTER(0xFFE08048)
#define EMCDynamictRFC       REGISTER(0xFFE0804C)
#define EMCDynamictXSR       REGISTER(0xFFE08050)
#define EMCDynamictRRD       REGISTER(0xFFE08054)
#define EMCDynamictMRD       REGISTER(0xFFE08058)
#define EMCDynamicConfig0    REGISTER(0xFFE08100)
#define EMCDynamicRasCas0    REGISTER(0xFFE08104)

/* LCD controller */
#define LCD_CFG    REGISTER(0xE01FC1B8)
#define LCD_TIMH   REGISTER(0xFFE10000)
#define LCD_TIMV   REGISTER(0xFFE10004)
#define LCD_POL    REGISTER(0xFFE10008)
#define LCD_UPBASE REGISTER(0xFFE10010)
#define LCD_CTRL   REGISTER(0xFFE10018)
#define LCD_INTRAW REGISTER(0xFFE10020)
#define LCD_INTCLR REGISTER(0xFFE10028)

#define LCD_POL_IVS   BIT(11)
#define LCD_POL_IHS   BIT(12)
#define LCD_POL_IPC   BIT(13)
#define LCD_CTRL_EN   BIT(0)
#define LCD_CTRL_565  (6u << 1)
#define LCD_CTRL_TFT  BIT(5)
#define LCD_CTRL_BGR  BIT(8)
#define LCD_CTRL_PWR  BIT(11)
#define LCD_INT_LNBU  BIT(2)
