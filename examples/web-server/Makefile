CC      = arm-none-eabi-gcc
SOURCES = startup.S main.c clock.c ethernet.c http.c ip.c tcp.c uart.c

# With only relative paths in it, the ELF finds its sources wherever this folder is.
PATHS  := "-fdebug-prefix-map=$(CURDIR)=." "-fdebug-prefix-map=$(shell $(CC) -print-file-name=include)=include"

# -Og keeps stepping in source order.
CFLAGS  = -mcpu=arm7tdmi-s -marm -std=c11 -ffreestanding -Og -g -Wall -Wextra $(PATHS)
LDFLAGS = -nostartfiles -T lpc2478.ld -Wl,--nmagic

web-server.elf: $(addsuffix .o,$(basename $(SOURCES))) lpc2478.ld
	$(CC) $(CFLAGS) $(LDFLAGS) $(filter %.o,$^) -o $@

%.o: %.c $(wildcard *.h) Makefile
	$(CC) $(CFLAGS) -c $< -o $@

%.o: %.S Makefile
	$(CC) $(CFLAGS) -c $< -o $@

# make deletes the object files once it has linked them.
.INTERMEDIATE: $(addsuffix .o,$(basename $(SOURCES)))
