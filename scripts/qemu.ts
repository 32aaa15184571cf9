/** Runs an ELF on QEMU's ARMv4T core, with RAM over our flash and SRAM. Semihosting output goes to its stderr. */
export function qemuArguments(elf: string): string[] {
  const machine = '-M none -cpu ti925t -m 1100M -display none -monitor none -serial none -semihosting';
  return [...machine.split(' '), '-device', `loader,file=${elf.replaceAll(',', ',,')},cpu-num=0`];
}
