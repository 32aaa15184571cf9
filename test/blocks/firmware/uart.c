/* An interrupt-driven echo on each UART in turn, then line errors and UART1's loopback. */
#include "chip.h"

enum { DATA = 0, DLL = 0, DLM = 1, IER = 1, IIR = 2, FCR = 2, LCR = 3, MCR = 4, LSR = 5, MSR = 6, FDR = 10 };
static const struct { uint32_t base, channel, txd, function; const char *step; } UARTS[] = {
    {0xE000C000, 6, 2, 1, "type 0"},
    {0xE0010000, 7, 15, 1, "type 1"},
    {0xE0078000, 28, 10, 1, "type 2"},
    {0xE007C000, 29, 0, 2, "type 3"},
};

static volatile uint32_t *uart;
static volatile uint32_t causes, errors, count;
static char text[16];

IRQ on_uart(void) {
  uint32_t cause = uart[IIR] & 15;
  causes = causes << 4 | cause;
  if (cause == 6) errors |= uart[LSR] & 0x1E;
  if (cause != 2) while (uart[LSR] & 1) text[count++] = uart[DATA];
  VICAddress = 0;
}

int main(void) {
  full_speed();
  PCONP |= BIT(24) | BIT(25);
  for (int n = 0; n < 4; n++) {
    uart = (volatile uint32_t *)UARTS[n].base;
    route(0, UARTS[n].txd, UARTS[n].function), route(0, UARTS[n].txd + 1, UARTS[n].function);
    /* 18 MHz / (16 * 6 * (1 + 5/8)) is 115 385 baud: 86.7 us a character. */
    uart[LCR] = 0x83, uart[DLL] = 6, uart[DLM] = 0, uart[FDR] = 8 << 4 | 5, uart[LCR] = 3;
    uart[FCR] = 0x87;
    causes = count = 0;
    attach(UARTS[n].channel, on_uart, 4);
    uart[IER] = 5;

    /* Of ten characters, eight reach the trigger level and two time out, 3.5 to 4.5 characters later. */
    host(UARTS[n].step);
    EXPECT_NEAR(TIME_UNTIL(count == 10), 14 * 867 / 10, 87);
    for (int i = 0; i < 10; i++) uart[DATA] = text[i] - 'a' + 'A';
    uart[IER] = 7;
    EXPECT_NEAR(TIME_UNTIL(uart[LSR] & 0x40), 867, 12);
    EXPECT(causes, 0x4C2);
  }

  uart[IER] = 5, uart[LCR] = 0x1B;
  host("send odd parity");
  pause(500);
  EXPECT(errors, BIT(2));
  host("send break");
  pause(1000);
  EXPECT(errors & BIT(4), BIT(4));

  uart = (volatile uint32_t *)UARTS[1].base;
  uart[IER] = 0, uart[MCR] = 0x13, uart[DATA] = 0x5A;
  while (!(uart[LSR] & 1)) {}
  EXPECT(uart[DATA], 0x5A);
  EXPECT(uart[MSR], 0x33);
  EXPECT(uart[MSR], 0x30);
  return 0;
}
