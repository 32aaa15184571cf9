ENTRY(vectors)

MEMORY
{
  FLASH (rx)  : ORIGIN = 0x00000000, LENGTH = 504K     /* the boot loader has the last 8K */
  SRAM  (rw)  : ORIGIN = 0x40000000, LENGTH = 64K - 32 /* flash programming uses the last 32 bytes */
  SDRAM (rw)  : ORIGIN = 0xA0000000, LENGTH = 64M
}

SECTIONS
{
  .text : {
    KEEP(*(.vectors))
    *(.text*)
  } > FLASH

  .rodata : { *(.rodata*) } > FLASH
  .ARM.exidx : { *(.ARM.exidx*) } > FLASH

  /* Stored in flash, and copied to SRAM by startup.S. */
  .data : ALIGN(4) {
    data_start = .;
    *(.data*)
    . = ALIGN(4);
    data_end = .;
  } > SRAM AT > FLASH
  data_in_flash = LOADADDR(.data);

  .bss (NOLOAD) : ALIGN(4) {
    bss_start = .;
    *(.bss* COMMON)
    . = ALIGN(4);
    bss_end = .;
  } > SRAM

  /* Unusable until sdram_init() has run, so nothing here starts with a known value. */
  .sdram (NOLOAD) : { *(.sdram) } > SDRAM

  /* The stacks grow down from the top of SRAM. */
  irq_stack_top = ORIGIN(SRAM) + LENGTH(SRAM);
  main_stack_top = irq_stack_top - 512;
  ASSERT(bss_end <= main_stack_top - 4K, "The variables leave no room for the stack")
}
