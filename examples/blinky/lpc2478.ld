ENTRY(vectors)

MEMORY
{
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 504K /* the boot loader has the last 8K */
}

SECTIONS
{
  /* The vectors must come first, at address 0. */
  .text : {
    KEEP(*(.vectors))
    *(.text*)
  } > FLASH
}
