#include <stdbool.h>

#include "console.h"
#include "palette.h"
#include "text.h"
#include "timer.h"
#include "uart.h"

#define PROMPT "> "
#define DELETE 0x7F

static char line[32];
static unsigned line_length;
static int previous_key;

static bool equal(const char *a, const char *b)
{
    while (*a && *a == *b) {
        a++;
        b++;
    }
    return *a == *b;
}

static void print_help(void)
{
    uart_print("  speed 0-9                   how fast the waves move\r\n"
               "  colour aurora|sunset|ocean  their colours\r\n"
               "  led on|off|blink            the LED on P1.18\r\n"
               "  uptime                      milliseconds since start-up\r\n"
               "  help                        this list\r\n");
}

static void print_uptime(void)
{
    char text[] = "nnnnnnnnnn ms\r\n";
    text_number(text, 10, ticks);

    const char *start = text;
    while (start[0] == '0' && start[1] != ' ') {
        start++;
    }
    uart_print(start);
}

static bool set_speed(const char *digit)
{
    if (digit[0] < '0' || digit[0] > '9' || digit[1] != '\0') {
        return false;
    }
    speed = digit[0] - '0';
    return true;
}

static bool set_colour(const char *name)
{
    for (int index = 0; index < PALETTE_COUNT; index++) {
        if (equal(name, palettes[index].name)) {
            palette_index = index;
            return true;
        }
    }
    return false;
}

static bool set_led(const char *name)
{
    static const char *const names[] = {[LED_OFF] = "off", [LED_ON] = "on", [LED_BLINK] = "blink"};

    for (enum led_mode mode = LED_OFF; mode <= LED_BLINK; mode++) {
        if (equal(name, names[mode])) {
            led_mode = mode;
            return true;
        }
    }
    return false;
}

static void run(const char *command, const char *argument)
{
    if (equal(command, "help")) {
        print_help();
    } else if (equal(command, "uptime")) {
        print_uptime();
    } else if (equal(command, "speed")) {
        uart_print(set_speed(argument) ? "OK\r\n" : "The speed is a digit from 0 to 9.\r\n");
    } else if (equal(command, "colour") || equal(command, "color")) {
        uart_print(set_colour(argument) ? "OK\r\n" : "The colours are aurora, sunset and ocean.\r\n");
    } else if (equal(command, "led")) {
        uart_print(set_led(argument) ? "OK\r\n" : "The LED can be on, off or blink.\r\n");
    } else if (*command) {
        uart_print("Unknown command. Type help.\r\n");
    }
}

static void finish_line(void)
{
    line[line_length] = '\0';
    line_length = 0;

    char *argument = line;
    while (*argument && *argument != ' ') {
        argument++;
    }
    while (*argument == ' ') {
        *argument++ = '\0';
    }

    uart_print("\r\n");
    run(line, argument);
    uart_print(PROMPT);
}

void console_init(void)
{
    uart_print("LPC2478 LCD demo. Type help for the commands.\r\n" PROMPT);
}

void console_poll(void)
{
    for (int key = uart_get(); key >= 0; key = uart_get()) {
        /* Terminals end a line with CR, LF or both. */
        if (key == '\r' || (key == '\n' && previous_key != '\r')) {
            finish_line();
        } else if ((key == '\b' || key == DELETE) && line_length > 0) {
            line_length--;
            uart_print("\b \b");
        } else if (key >= ' ' && key < DELETE && line_length < sizeof line - 1) {
            line[line_length++] = key;
            uart_put(key);
        }
        previous_key = key;
    }
}
