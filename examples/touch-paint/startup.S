/* The exception vectors, and everything that happens between reset and main(). */

#define MODE_IRQ    0x12
#define MODE_SYSTEM 0x1F
#define NO_FIQ      0x40
#define NO_IRQ      0x80

        .syntax unified
        .arm
        .cfi_sections .debug_frame

        .section .vectors, "ax"
        .global vectors
vectors:
        ldr     pc, [pc, #0x18]         @ Reset: each of these loads the word 0x20 bytes further on
        ldr     pc, [pc, #0x18]         @ Undefined instruction
        ldr     pc, [pc, #0x18]         @ Software interrupt
        ldr     pc, [pc, #0x18]         @ Prefetch abort
        ldr     pc, [pc, #0x18]         @ Data abort
        .word   0xB9206E50              @ The boot loader starts us only if these eight words add up to 0
        ldr     pc, [pc, #-0x120]       @ IRQ: wraps round to VICAddress, which holds the handler's address
        ldr     pc, [pc, #0x18]         @ FIQ

        .word   reset, unexpected, unexpected, unexpected, unexpected, 0, 0, unexpected

        .text
        .type   reset, %function
reset:
        .cfi_startproc
        .cfi_undefined lr               @ Tells a debugger that the call stack ends here

        @ Each mode has its own stack pointer.
        msr     cpsr_c, #MODE_IRQ | NO_IRQ | NO_FIQ
        ldr     sp, =irq_stack_top
        msr     cpsr_c, #MODE_SYSTEM | NO_IRQ | NO_FIQ
        ldr     sp, =main_stack_top

        ldr     r0, =data_in_flash
        ldr     r1, =data_start
        ldr     r2, =data_end
1:      cmp     r1, r2                  @ Give variables their initial values
        ldrlo   r3, [r0], #4
        strlo   r3, [r1], #4
        blo     1b

        mov     r0, #0
        ldr     r1, =bss_start
        ldr     r2, =bss_end
2:      cmp     r1, r2                  @ Zero the others
        strlo   r0, [r1], #4
        blo     2b

        bl      main
        b       .
        .cfi_endproc
        .size   reset, . - reset

        .type   unexpected, %function
unexpected:
        b       unexpected
        .size   unexpected, . - unexpected
