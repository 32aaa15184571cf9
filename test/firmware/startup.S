@ Start-up code for test programs. It touches no peripheral, so the same ELF also runs on QEMU.
@ To handle an exception, define the function of that name; one that nobody handles exits with 128 + its vector's number.

        .syntax unified
        .arm

        .equ    SYS_EXIT_EXTENDED, 0x20
        .equ    APPLICATION_EXIT, 0x20026
        .equ    MASKED, 0xC0

        .section .vectors, "ax", %progbits
        .global _start
        .type   _start, %function
_start: ldr     pc, =reset_handler
        ldr     pc, =undefined_handler
        ldr     pc, =swi_handler
        ldr     pc, =prefetch_abort_handler
        ldr     pc, =data_abort_handler
        .word   0                               @ The loader puts the checksum here.
        ldr     pc, [pc, #-0x120]               @ VICAddress
        ldr     pc, =fiq_handler
        .ltorg
        .size   _start, . - _start

        .macro  stack mode, top
        msr     cpsr_c, #\mode | MASKED
        ldr     sp, =\top
        .endm

        .text
        .global reset_handler
        .type   reset_handler, %function
reset_handler:
        stack   0x1B, __undefined_stack
        stack   0x17, __abort_stack
        stack   0x11, __fiq_stack
        stack   0x12, __irq_stack
        stack   0x13, __supervisor_stack
        stack   0x1F, __stack

        ldr     r0, =__data_load
        ldr     r1, =__data_start
        ldr     r2, =__data_end
1:      cmp     r1, r2
        ldrlo   r3, [r0], #4
        strlo   r3, [r1], #4
        blo     1b

        mov     r0, #0
        ldr     r1, =__bss_start__
        ldr     r2, =__bss_end__
2:      cmp     r1, r2
        strlo   r0, [r1], #4
        blo     2b

        msr     cpsr_c, #0x1F                   @ System mode, IRQ and FIQ enabled
        ldr     r4, =__init_array_start
        ldr     r5, =__init_array_end
3:      cmp     r4, r5
        bhs     4f
        ldr     r3, [r4], #4
        mov     lr, pc
        bx      r3
        b       3b

4:      mov     r0, #0
        mov     r1, #0
        ldr     r3, =main
        mov     lr, pc
        bx      r3
        b       _exit
        .ltorg
        .size   reset_handler, . - reset_handler

        .weak   _exit
        .type   _exit, %function
_exit:  mov     r2, r0
        ldr     r0, =APPLICATION_EXIT
        push    {r0, r2}
        mov     r1, sp
        mov     r0, #SYS_EXIT_EXTENDED
        svc     0x123456
5:      b       5b
        .ltorg
        .size   _exit, . - _exit

        .macro  unhandled name, vector
        .weak   \name
        .type   \name, %function
\name:  mov     r0, #128 + \vector
        b       _exit
        .size   \name, . - \name
        .endm

        unhandled undefined_handler, 1
        unhandled swi_handler, 2
        unhandled prefetch_abort_handler, 3
        unhandled data_abort_handler, 4
        unhandled fiq_handler, 7

@ What the C library expects of the start files that this one replaces.
        .weak   _init, _fini
        .type   _init, %function
        .type   _fini, %function
_init:
_fini:  bx      lr

        .section .rodata
        .balign 4
        .weak   __dso_handle
__dso_handle:
        .word   0
