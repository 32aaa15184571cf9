// Something on every kind of lane, for ea-lpc2478. It runs on the 12 MHz crystal, so PCLK is 3 MHz.
#define REG(address) (*(volatile unsigned *)(address))

#define SCS REG(0xE01FC1A0)
#define CLKSRCSEL REG(0xE01FC10C)
#define PCLKSEL0 REG(0xE01FC1A8)
#define PINSEL(n) REG(0xE002C000 + 4 * (n))
#define FIO0DIR REG(0x3FFFC000)
#define FIO0PIN REG(0x3FFFC014)
#define FIO0SET REG(0x3FFFC018)
#define FIO0CLR REG(0x3FFFC01C)
#define TIMER0(offset) REG(0xE0004000 + (offset))
#define PWM1(offset) REG(0xE0018000 + (offset))
#define UART0(offset) REG(0xE000C000 + (offset))
#define SSP0(offset) REG(0xE0068000 + (offset))
#define I2C0(offset) REG(0xE001C000 + (offset))
#define VIC(offset) REG(0xFFFFF000 + (offset))
#define DACR REG(0xE006C000)

#define SELECT (1u << 16)
#define SI 0x08

static const unsigned short SINE[] = {512, 636, 752, 851, 928, 976, 992, 976, 928, 851, 752, 636,
                                      512, 388, 272, 173, 96,  48,  32,  48,  96,  173, 272, 388};

volatile enum { WAITING, SENSING, DIMMING, REPORTING } state;
volatile unsigned ticks, pins_seen;
volatile int brightness;

__attribute__((interrupt("IRQ"))) static void timer_tick(void)
{
    unsigned sample = SINE[ticks++ % 24];
    TIMER0(0x00) = 1;
    DACR = sample << 6;
    brightness = sample / 10;
    PWM1(0x1C) = sample;
    PWM1(0x50) = 2;
    VIC(0xF00) = 0;
}

static void i2c_step(unsigned set, unsigned clear)
{
    I2C0(0x00) = set;
    I2C0(0x18) = clear | SI;
    while (!(I2C0(0x00) & SI)) {}
}

static void set_leds(void)
{
    static const unsigned char bytes[] = {0x60 << 1, 0x08, 0x55};
    i2c_step(0x20, 0);
    for (int n = 0; n < 3; n++) {
        I2C0(0x08) = bytes[n];
        i2c_step(0, 0x20);
    }
    I2C0(0x00) = 0x10;
    I2C0(0x18) = SI;
}

static void sense(void)
{
    FIO0CLR = SELECT;
    SSP0(0x08) = 0xD0;
    SSP0(0x08) = 0x00;
    SSP0(0x08) = 0x90;
    while (SSP0(0x0C) & 0x10) {}
    while (SSP0(0x0C) & 0x04) (void)SSP0(0x08);
    FIO0SET = SELECT;
}

static void report(const char *text)
{
    while (*text) UART0(0x00) = *text++;
    while (!(UART0(0x14) & 0x40)) pins_seen += FIO0PIN & 4;
}

int main(void)
{
    SCS = 0x21;
    while (!(SCS & 0x40)) {}
    CLKSRCSEL = 1;
    PCLKSEL0 = 1 << 6;
    PINSEL(0) = 0x80000050; // TXD0, RXD0, SCK0
    PINSEL(1) = 0x01600028; // MISO0, MOSI0, AOUT, SDA0, SCL0
    PINSEL(4) = 1;          // PWM1[1]
    FIO0SET = FIO0DIR = SELECT;

    UART0(0x0C) = 0x83;
    UART0(0x00) = 39; // 19 231 baud
    UART0(0x0C) = 0x03;
    UART0(0x08) = 1;
    SSP0(0x00) = 7 | 59 << 8; // 25 kHz
    SSP0(0x10) = 2;
    SSP0(0x04) = 2;
    I2C0(0x10) = I2C0(0x14) = 100;
    I2C0(0x00) = 0x40;

    PWM1(0x18) = 1200; // 2.5 kHz
    PWM1(0x1C) = 512;
    PWM1(0x14) = 2;
    PWM1(0x4C) = 1 << 9;
    PWM1(0x04) = 9;
    TIMER0(0x18) = 1199;
    TIMER0(0x14) = 3;
    TIMER0(0x04) = 1;
    VIC(0x110) = (unsigned)timer_tick;
    VIC(0x010) = 1 << 4;

    for (;;) {
        state = SENSING;
        sense();
        state = DIMMING;
        set_leds();
        state = REPORTING;
        report("21.5 C\n");
        state = WAITING;
        while (ticks % 24 != 0) {}
    }
}
