/*
 * A resistive touch screen is two sheets that meet where they are pressed, each with a wire at both ends.
 * With 3.3 V across one sheet, the other picks up the voltage at that place, and the ADC measures it.
 */
#include "touch.h"
#include "lcd.h"
#include "lpc2478.h"
#include "timer.h"

/* The four wires, as pins of port 0 */
#define BOTTOM   21
#define LEFT     22
#define TOP      23 /* also AD0.0 */
#define RIGHT    24 /* also AD0.1 */
#define ALL_FOUR (BIT(BOTTOM) | BIT(LEFT) | BIT(TOP) | BIT(RIGHT))

/* What the ADC reads at the edges of the picture. Each real screen differs a little. */
#define AT_LEFT   100
#define AT_RIGHT  915
#define AT_TOP    125
#define AT_BOTTOM 901

#define MOST_DRIFT 8 /* about three pixels */

/* A pin's two bits in PINSEL1 or PINMODE1 */
#define FIELD(pin, value) ((uint32_t)(value) << 2 * ((pin) - 16))
#define FIELDS(value)     (FIELD(BOTTOM, value) | FIELD(LEFT, value) | FIELD(TOP, value) | FIELD(RIGHT, value))
#define ANALOGUE          1
#define NO_PULL           2

#define ADC_CLOCK_BY_4 (3 << 8) /* 18 MHz to 4.5 MHz, the most that the ADC takes */

/* Drives some wires high and some low, and leaves the others floating. */
static void drive(uint32_t high, uint32_t low)
{
    PINSEL1 &= ~FIELDS(3);
    PINMODE1 = (PINMODE1 & ~FIELDS(3)) | FIELDS(NO_PULL);
    FIO0DIR &= ~ALL_FOUR;
    FIO0SET = high;
    FIO0CLR = low;
    FIO0DIR |= high | low;
}

/* One sheet is grounded and the other pulled up weakly, so a press takes it low. */
static bool is_pressed(void)
{
    drive(0, BIT(TOP) | BIT(BOTTOM));
    PINMODE1 &= ~FIELD(LEFT, 3);
    timer_sleep(1);
    return !(FIO0PIN & BIT(LEFT));
}

/* The voltage on TOP or RIGHT, from 0 to 1023. */
static int measure(int pin)
{
    int channel = pin - TOP;
    PINSEL1 |= FIELD(pin, ANALOGUE);
    timer_sleep(1); /* the sheets take a while to charge */

    AD0CR = ADCR_PDN | ADC_CLOCK_BY_4 | BIT(channel) | ADCR_START;
    uint32_t result;
    do {
        result = AD0GDR;
    } while (!(result & ADGDR_DONE));
    AD0CR &= ~ADCR_START;
    return result >> 6 & 0x3FF;
}

static int measure_x(void)
{
    drive(BIT(RIGHT), BIT(LEFT));
    return measure(TOP);
}

static int measure_y(void)
{
    drive(BIT(BOTTOM), BIT(TOP));
    return measure(RIGHT);
}

void touch_init(void)
{
    SCS |= SCS_GPIOM; /* ports 0 and 1 obey the fast GPIO registers */
    PCONP |= PCONP_PCAD;
    AD0CR = ADCR_PDN | ADC_CLOCK_BY_4;
}

bool touch_read(struct point *at)
{
    int x, y, drift;

    /* X is read before and after Y. If the pen has moved in between, the two do not belong together. */
    do {
        if (!is_pressed()) {
            return false;
        }
        x = measure_x();
        y = measure_y();
        drift = measure_x() - x;
    } while (drift < -MOST_DRIFT || drift > MOST_DRIFT);

    at->x = (x - AT_LEFT) * SCREEN_WIDTH / (AT_RIGHT - AT_LEFT);
    at->y = (y - AT_TOP) * SCREEN_HEIGHT / (AT_BOTTOM - AT_TOP);

    /* If the pen has left in the meantime, the readings are of a floating wire. */
    return is_pressed();
}
