CC = arm-none-eabi-gcc

# With only relative paths in it, the ELF finds its source wherever this folder is.
ASFLAGS = -mcpu=arm7tdmi-s -g "-fdebug-prefix-map=$(CURDIR)=."
LDFLAGS = -nostdlib -T lpc2478.ld -Wl,--nmagic

blinky.elf: blinky.o lpc2478.ld
	$(CC) $(LDFLAGS) blinky.o -o $@

blinky.o: blinky.s Makefile
	$(CC) $(ASFLAGS) -c $< -o $@

# make deletes the object file once it has linked it.
.INTERMEDIATE: blinky.o
