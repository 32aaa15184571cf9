#include "uart.h"
#include "clock.h"
#include "cpu.h"

#define BAUD       115200
#define FIFO_SIZE  16
#define QUEUE_SIZE 256

/* The writer moves `head` and the reader moves `tail`, so neither has to lock the other out. */
struct queue {
    volatile uint32_t head;
    volatile uint32_t tail;
    volatile uint8_t bytes[QUEUE_SIZE];
};

static struct queue received;
static struct queue to_send;

static uint32_t length(const struct queue *queue)
{
    return queue->head - queue->tail;
}

static void push(struct queue *queue, uint8_t byte)
{
    queue->bytes[queue->head % QUEUE_SIZE] = byte;
    queue->head++;
}

static uint8_t pop(struct queue *queue)
{
    uint8_t byte = queue->bytes[queue->tail % QUEUE_SIZE];
    queue->tail++;
    return byte;
}

static void refill_transmitter(void)
{
    if (U0LSR & LSR_THRE) {
        for (int room = FIFO_SIZE; room > 0 && length(&to_send) > 0; room--) {
            U0THR = pop(&to_send);
        }
    }
}

IRQ_HANDLER static void uart_interrupt(void)
{
    (void)U0IIR; /* reading it clears the "transmitter empty" interrupt */

    while (U0LSR & LSR_RDR) {
        uint8_t byte = U0RBR;
        if (length(&received) < QUEUE_SIZE) {
            push(&received, byte);
        }
    }
    refill_transmitter();

    VICAddress = 0;
}

void uart_init(void)
{
    uint32_t divisor = UART0_PCLK_HZ / (16 * BAUD);

    PCONP |= PCONP_PCUART0;
    PINSEL0 |= 1 << 4 | 1 << 6; /* TXD0 and RXD0 */

    U0LCR = LCR_8N1 | LCR_DLAB;
    U0DLL = divisor & 0xFF;
    U0DLM = divisor >> 8;
    U0LCR = LCR_8N1;
    U0FCR = FCR_ENABLE;
    U0IER = IER_RBR | IER_THRE;

    VICVectAddr(VIC_UART0) = (uint32_t)uart_interrupt;
    VICVectPriority(VIC_UART0) = 6;
    VICIntEnable = BIT(VIC_UART0);
}

int uart_get(void)
{
    return length(&received) > 0 ? pop(&received) : -1;
}

void uart_put(char character)
{
    while (length(&to_send) == QUEUE_SIZE) {
        idle();
    }
    push(&to_send, character);

    /* A transmitter at rest raises no interrupt, so it has to be started from here. */
    disable_irq();
    refill_transmitter();
    enable_irq();
}

void uart_print(const char *text)
{
    while (*text) {
        uart_put(*text++);
    }
}
