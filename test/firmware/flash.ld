/* Test programs: code in the LPC2478's flash, variables and stacks in its local SRAM. */
MEMORY {
  flash (rx) : ORIGIN = 0x00000000, LENGTH = 504K
  ram (rwx) : ORIGIN = 0x40000000, LENGTH = 64K
}

ENTRY(_start)

SECTIONS {
  .text : {
    KEEP(*(.vectors))
    *(.text .text.* .glue_7 .glue_7t .v4_bx)
  } > flash

  .rodata : { *(.rodata .rodata.* .ARM.extab .ARM.extab.*) } > flash

  .ARM.exidx : {
    __exidx_start = .;
    *(.ARM.exidx .ARM.exidx.*)
    __exidx_end = .;
  } > flash

  .eh_frame : { KEEP(*(.eh_frame)) } > flash

  .init_array : ALIGN(4) {
    __init_array_start = .;
    KEEP(*(SORT(.init_array.*) .init_array))
    __init_array_end = .;
  } > flash

  .fini_array : { KEEP(*(.fini_array .fini_array.*)) } > flash

  /* Functions in .ramfunc are copied to RAM with the data. */
  .data : ALIGN(8) {
    __data_start = .;
    *(.ramfunc .data .data.*)
    . = ALIGN(4);
    __data_end = .;
  } > ram AT > flash
  __data_load = LOADADDR(.data);

  .bss (NOLOAD) : ALIGN(8) {
    __bss_start__ = .;
    *(.bss .bss.* COMMON)
    . = ALIGN(8);
    __bss_end__ = .;
  } > ram AT > ram
  end = __bss_end__;
  __end__ = __bss_end__;

  /* The IAP routines use the top 32 bytes. */
  __undefined_stack = ORIGIN(ram) + LENGTH(ram) - 32;
  __abort_stack = __undefined_stack - 256;
  __fiq_stack = __abort_stack - 256;
  __irq_stack = __fiq_stack - 512;
  __supervisor_stack = __irq_stack - 1K;
  __stack = __supervisor_stack - 1K;
}
