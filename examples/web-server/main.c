/* A web server that switches an LED, for the Olimex LPC-2478-STK. */
#include "clock.h"
#include "ethernet.h"
#include "http.h"
#include "ip.h"
#include "uart.h"

static struct frame frame;

int main(void)
{
    clock_init();
    uart_init();
    http_init();

    uart_print("Waiting for a link.\r\n");
    ethernet_init(own_mac);
    uart_print("Serving on 192.168.0.100. In the emulator, open http://127.0.0.1:8478\r\n");

    for (;;) {
        int length = ethernet_receive(&frame);
        length = ip_answer(&frame, length);
        if (length > 0) {
            ethernet_send(&frame, length);
        }
    }
}
