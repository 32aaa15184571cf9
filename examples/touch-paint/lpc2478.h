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
#define PCONP_PCTIM0  BIT(1)
#define PCONP_PCEMC   BIT(11)
#define PCONP_PCAD    BIT(12)
#define PCONP_PCLCD   BIT(20)
#define SCS_GPIOM     BIT(0)
#define SCS_OSCEN     BIT(5)
#define SCS_OSCSTAT   BIT(6)

/* Pin functions and pull resistors: two bits a pin, sixteen pins a register */
#define PINSEL0  REGISTER(0xE002C000)
#define PINSEL1  REGISTER(0xE002C004)
#define PINSEL3  REGISTER(0xE002C00C)
#define PINSEL4  REGISTER(0xE002C010)
#define PINSEL5  REGISTER(0xE002C014)
#define PINSEL6  REGISTER(0xE002C018)
#define PINSEL7  REGISTER(0xE002C01C)
#define PINSEL8  REGISTER(0xE002C020)
#define PINSEL9  REGISTER(0xE002C024)
#define PINSEL10 REGISTER(0xE002C028)
#define PINSEL11 REGISTER(0xE002C02C)
#define PINMODE1 REGISTER(0xE002C044)

/* Fast GPIO, port 0 */
#define FIO0DIR REGISTER(0x3FFFC000)
#define FIO0PIN REGISTER(0x3FFFC014)
#define FIO0SET REGISTER(0x3FFFC018)
#define FIO0CLR REGISTER(0x3FFFC01C)

/* Timer 0 */
#define T0TCR REGISTER(0xE0004004)
#define T0TC  REGISTER(0xE0004008)
#define T0PR  REGISTER(0xE000400C)

#define TCR_ENABLE BIT(0)

/* A/D converter */
#define AD0CR  REGISTER(0xE0034000)
#define AD0GDR REGISTER(0xE0034004)

#define ADCR_PDN   BIT(21)
#define ADCR_START BIT(24)
#define ADGDR_DONE BIT(31)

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

#define LCD_POL_IVS   BIT(11)
#define LCD_POL_IHS   BIT(12)
#define LCD_POL_IPC   BIT(13)
#define LCD_CTRL_EN   BIT(0)
#define LCD_CTRL_24   (5u << 1)
#define LCD_CTRL_TFT  BIT(5)
#define LCD_CTRL_PWR  BIT(11)
