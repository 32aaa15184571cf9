@ Runs whatever the test has put at `flash_body`, or at `ram_body`, again and again under two timers' interrupts.
@ Every exception goes on with the next instruction, and folds where it came from into `digest`.
        .syntax unified
        .equ    RAM_BODY, 0x40002000
        .equ    DIGEST, 0x7FE00000
        .macro  poke address, value
        ldr     r0, =\address
        ldr     r1, =\value
        str     r1, [r0]
        .endm
        .macro  note
        ldr     sp, =DIGEST + 64
        stmia   sp, {r0, r1}
        ldr     r0, [sp, #-64]
        mrs     r1, spsr
        eor     r0, r1, r0, ror #7
        add     r0, r0, lr
        str     r0, [sp, #-64]
        .endm

        .section .vectors, "ax"
        .global _start
_start: b       reset
        b       skip
        b       skip
        b       again
        b       data_abort
        .word   0
        ldr     pc, [pc, #-0x120]
        b       fiq

        .text
reset:  poke    0xE01FC000, 0
        ldr     r1, mam_mode
        str     r1, [r0]
        poke    0xE01FC004, 2
        poke    0xE0004018, 397
        poke    0xE0004014, 3
        poke    0xE0004004, 1
        poke    0xE0008018, 1709
        poke    0xE0008014, 3
        poke    0xE0008004, 1
        poke    0xFFFFF110, irq
        poke    0xFFFFF00C, 0x20
        poke    0xFFFFF010, 0x30
        .global again
again:  msr     cpsr_c, #0x1F
        adr     r0, pointers
        ldmia   r0, {r4-r7, r12, sp}
        mov     r8, r4
        adr     lr, again
        bx      r12

data_abort:
        sub     lr, lr, #4
skip:   note
        ldmia   sp, {r0, r1}
        movs    pc, lr

irq:    note
        poke    0xE0004000, 1
        poke    0xFFFFFF00, 0
        ldmia   sp, {r0, r1}
        subs    pc, lr, #4

@ Code that has gone astray is brought back.
fiq:    note
        poke    0xE0008000, 1
        ldmia   sp, {r0, r1}
        b       again

        .global mam_mode, pointers, flash_body
mam_mode:
        .word   2
pointers:
        .space  24
        .ltorg
flash_body:
        .space  512
