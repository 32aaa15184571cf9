#include "uart.h"
#include "clock.h"
#include "lpc2478.h"

#define BAUD 115200

void uart_init(void)
{
    uint32_t divisor = UART0_PCLK_HZ / (16 * BAUD);

    PCONP |= PCONP_PCUART0;
    PINSEL0 |= 1 << 4; /* TXD0 */

    U0LCR = LCR_8N1 | LCR_DLAB;
    U0DLL = divisor & 0xFF;
    U0DLM = divisor >> 8;
    U0LCR = LCR_8N1;
    U0FCR = FCR_ENABLE;
}

void uart_print(const char *text)
{
    while (*text) {
        while (!(U0LSR & LSR_THRE)) {
        }
        U0THR = *text++;
    }
}
