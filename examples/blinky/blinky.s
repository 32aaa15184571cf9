@ Blinks the LED on P1.18 once a second, and five times as fast while the button on P2.19 is down.
@ This is the whole program: there is no start-up code and no library.

@ Registers, named as in the user manual (UM10237). An offset is from the base address above it.
        .equ    SCS,        0xE01FC1A0
        .equ    GPIOM,      1 << 0

        .equ    FIO,        0x3FFFC000
        .equ    FIO1DIR,    0x20
        .equ    FIO1SET,    0x38
        .equ    FIO1CLR,    0x3C
        .equ    FIO2PIN,    0x54

        .equ    TIMER0,     0xE0004000
        .equ    T0TCR,      0x04
        .equ    T0TC,       0x08

        .equ    LED,        1 << 18
        .equ    BUTTON,     1 << 19

        .syntax unified
        .arm

@ The CPU jumps to one of these eight words on reset and on each kind of exception.
        .section .vectors, "ax"
        .global vectors
vectors:
        ldr     pc, [pc, #0x18]         @ Reset: loads the word 0x20 bytes further on
        b       .                       @ Undefined instruction: stay here, for a debugger to see
        b       .                       @ Software interrupt
        b       .                       @ Prefetch abort
        b       .                       @ Data abort
        .word   CHECKSUM                @ The boot loader starts us only if the eight add up to 0
        b       .                       @ IRQ
        b       .                       @ FIQ
        .word   main

        .equ    CHECKSUM, -(0xE59FF018 + 6 * 0xEAFFFFFE) & 0xFFFFFFFF

        .text
        .global main
        .type   main, %function
main:
        ldr     r0, =SCS                @ Make ports 0 and 1 obey the fast GPIO registers
        ldr     r1, [r0]
        orr     r1, r1, #GPIOM
        str     r1, [r0]

        ldr     r4, =FIO                @ r4 and r5 keep these two values from here on
        mov     r5, #LED
        str     r5, [r4, #FIO1DIR]      @ A 1 makes the pin an output

        ldr     r0, =TIMER0             @ After reset the CPU runs at 4 MHz and the timer at a quarter
        mov     r1, #1                  @ of that, so once started it counts microseconds
        str     r1, [r0, #T0TCR]

        mov     r6, #0                  @ Counts the blinks
blink:
        str     r5, [r4, #FIO1CLR]      @ The LED is between the supply and the pin, so low is on
        bl      wait
        str     r5, [r4, #FIO1SET]      @ Off
        bl      wait
        add     r6, r6, #1
        b       blink
        .size   main, . - main

@ Waits for half a blink. Changes r0 to r3. It calls nothing, so lr is safe without a stack.
        .type   wait, %function
wait:
        ldr     r0, [r4, #FIO2PIN]
        tst     r0, #BUTTON             @ The button pulls its pin low
        ldrne   r1, =500000
        ldreq   r1, =100000

        ldr     r0, =TIMER0
        ldr     r2, [r0, #T0TC]
1:      ldr     r3, [r0, #T0TC]
        sub     r3, r3, r2              @ The time gone by, which is right even if the count has wrapped
        cmp     r3, r1
        blo     1b
        bx      lr
        .size   wait, . - wait
