/* The web site: one page, which shows a button of the board and switches an LED. */
#include "http.h"
#include "bytes.h"
#include "lpc2478.h"
#include "uart.h"

#define LED    BIT(18) /* P1.18, lit when low */
#define BUTTON BIT(19) /* P2.19, low when pressed */

bool led_is_on;
uint32_t request_count;

/* The part of the response that is still free */
static char *next, *end;

static void set_led(bool on)
{
    led_is_on = on;
    if (on) {
        FIO1CLR = LED;
    } else {
        FIO1SET = LED;
    }
}

static void add(const char *text)
{
    while (*text && next < end) {
        *next++ = *text++;
    }
}

static void add_number(uint32_t number)
{
    if (number >= 10) {
        add_number(number / 10);
    }
    add((char[]){'0' + number % 10, '\0'});
}

static void add_page(void)
{
    add("HTTP/1.0 200 OK\r\nContent-Type: text/html\r\nCache-Control: no-store\r\n\r\n"
        "<!doctype html><title>LPC2478</title>"
        "<body style='font: 20px sans-serif; text-align: center'><h1>Hello from an LPC2478</h1>");
    add(led_is_on ? "<p>The LED is on." : "<p>The LED is off.");
    add("<form method=post>"
        "<button formaction=/led/on>Switch on</button> <button formaction=/led/off>Switch off</button>"
        "</form>");
    add(FIO2PIN & BUTTON ? "<p>Button 1 is up." : "<p>Button 1 is down.");
    add("<p>This is request ");
    add_number(request_count);
    add(".\n");
}

/* Copies "GET /path" from a request that starts "GET /path HTTP/1.1". */
static void read_action(const char *request, int length, char *action, int room)
{
    int spaces = 0;
    int n = 0;
    for (; n < length && n < room - 1 && request[n] >= ' '; n++) {
        if (request[n] == ' ' && ++spaces == 2) {
            break;
        }
        action[n] = request[n];
    }
    action[n] = '\0';
}

void http_init(void)
{
    SCS |= SCS_GPIOM; /* ports 0 and 1 obey the fast GPIO registers */
    set_led(false);
    FIO1DIR |= LED;
}

int http_answer(const char *request, int length, char *response, int room)
{
    char action[40];
    read_action(request, length, action, sizeof action);
    uart_print(action);
    uart_print("\r\n");
    request_count++;

    next = response;
    end = response + room;
    bool switch_on = same_text(action, "POST /led/on");
    if (switch_on || same_text(action, "POST /led/off")) {
        set_led(switch_on);
        add("HTTP/1.0 303 See Other\r\nLocation: /\r\n\r\n");
    } else if (same_text(action, "GET /")) {
        add_page();
    } else {
        add("HTTP/1.0 404 Not Found\r\nContent-Type: text/plain\r\n\r\nThere is no such page.\n");
    }
    return next - response;
}
