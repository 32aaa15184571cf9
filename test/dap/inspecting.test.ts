import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ElfFile } from '../../src/formats/elf';
import { compile, needs } from '../support/toolchain';
import { Client, fixture, lineOf, scratchFolder } from './client';

async function withTypedText(text: string) {
  const client = await Client.debug('serial.c');
  await client.request('uartInput', { text });
  await client.breakAt(['round', { condition: 'rounds == 2000' }]);
  await client.go('continue');
  await client.breakAt();
  return client;
}

describe.runIf(needs('arm-none-eabi-gcc'))('looking at the machine', () => {
  test("has no effect on a UART's FIFO by any path, and shows what is in it", async () => {
    const client = await withTypedText('HAL');
    for (let round = 0; round < 2; round++) {
      for (const context of ['watch', 'hover', 'repl']) {
        expect(Number((await client.evaluate('U0RBR', 0, context)).result)).toBe(0x48);
        expect((await client.evaluate('*(char *)0xE000C000', 0, context)).result).toBe("72 'H'");
      }
      const { data } = await client.request('readMemory', { memoryReference: '0xE000C000', count: 32 });
      expect(Buffer.from(data, 'base64')[0]).toBe(0x48);
      await client.request('disassemble', { memoryReference: '0xE000C000', instructionCount: 8 });
      const { UART0 } = await client.children(await client.scope('Peripherals'));
      const rows = await client.children(UART0.variablesReference);
      expect(Number(rows.U0RBR.value)).toBe(0x48);
      expect(rows['receive FIFO'].value).toMatch(/^\{0x0*48, 0x0*41, 0x0*4C\}$/);
      expect(await client.value('U0LSR.RDR')).toMatch(/^1/);
    }
    await client.evaluate('listening = 1', 0, 'repl');
    await client.request('continue');
    await client.until(() => client.printed('stdout') === 'Grüße\nIBM');
  });

  test('a field edit leaves write-one-to-clear flags alone', async () => {
    const client = await withTypedText('');
    const flags = await client.evaluate('T0IR');
    expect(Number(flags.result)).toBe(3);
    const [name] = Object.keys(await client.children(flags.variablesReference));
    await client.request('setVariable', { variablesReference: flags.variablesReference, name, value: '1' });
    expect(Number(await client.value('T0IR'))).toBe(2);
  });

  test('variables can be watched and changed while the program runs', async () => {
    const client = await withTypedText('');
    await client.request('continue');
    const rounds = async () => Number((await client.request('evaluate', { expression: 'rounds' })).result);
    const turn = () => new Promise((resolve) => setImmediate(resolve));
    await client.request('setExpression', { expression: 'step', value: '-1' });
    while ((await rounds()) >= 0) await turn();
    expect(client.debug.running).toBe(true);
    expect((await client.go('pause')).reason).toBe('pause');
    expect(await client.value('step')).toBe('-1');
  });

  test('values take a format, come in pages, and link to memory', async () => {
    const client = await Client.debug('calls.c');
    expect(await client.value('table[1],h')).toMatch(/^0x0*14$/);
    expect((await client.request('evaluate', { expression: 'table[2]', format: { hex: true } })).result).toMatch(
      /^0x0*1E$/,
    );
    const { indexedVariables, variablesReference, memoryReference } = await client.evaluate('table');
    expect(indexedVariables).toBe(300);
    expect(await client.children(variablesReference, { filter: 'named' })).toEqual({});
    await client.request('setVariable', { variablesReference, name: '[201]', value: '5 + 6' });
    const page = await client.children(variablesReference, { filter: 'indexed', start: 200, count: 2 });
    expect(Object.values(page).map(({ name, value }) => `${name} ${value}`)).toEqual(['[200] 0', '[201] 11']);
    expect((await client.request('readMemory', { memoryReference, offset: 4, count: 2 })).data).toBe(btoa('\x14\0'));
  });

  test('Locals and Watch agree in each frame, and only the console assigns', async () => {
    const client = await Client.debug('calls.c');
    await client.runTo('leaf');
    for (const [frame, value] of ['4', '3', '7'].entries()) {
      expect([(await client.locals(frame)).value, await client.value('value', frame)]).toEqual([value, value]);
    }
    await expect(client.evaluate('value = 9', 0, 'hover')).rejects.toThrow();
    await client.request('setVariable', {
      variablesReference: await client.scope('Locals', 2),
      name: 'value',
      value: '9',
    });
    expect([await client.value('value', 0), await client.value('value', 2)]).toEqual(['4', '9']);
    const { targets } = await client.request('completions', { text: '1 + settings.le', column: 16 });
    expect(targets).toMatchObject([{ label: 'level', length: 2 }]);
  });

  test.each(['-gdwarf-2', '-gdwarf-5'])('bit-fields are read as %s encodes them', async (version) => {
    const client = await Client.debug('calls.c', [version]);
    const { settings } = await client.children(await client.scope('Globals'));
    const fields = Object.values(await client.children(settings.variablesReference));
    expect(fields.map(({ value }) => value)).toEqual(['1', '-3', '700']);
  });

  test('one bad location costs only its variable', async () => {
    const bytes = readFileSync(compile({ files: [fixture('calls.c')] }));
    const elf = new ElfFile('program', bytes);
    const location = Buffer.from([5, 0x03, 0, 0, 0, 0]);
    location.writeUInt32LE(elf.symbols.named('seed')!.address, 2);
    bytes[bytes.indexOf(location, elf.sections.find(({ name }) => name === '.debug_info')!.offset) + 1] = 0xff;
    const executable = join(scratchFolder(), 'damaged.elf');
    writeFileSync(executable, bytes);
    const client = await Client.launch({ executable });
    expect(await client.children(await client.scope('Globals'))).toMatchObject({
      seed: { value: expect.stringMatching(/^<.+>$/) },
      total: { value: '0' },
    });
  });

  test('CPU registers show CPSR decoded and the banks, and can be changed', async () => {
    const client = await Client.debug('calls.c');
    await client.evaluate('$cpsr = 0x6000001F', 0, 'repl');
    const registers = await client.children(await client.scope('CPU Registers'));
    expect(registers.cpsr.value).toBe('0x6000001F (nZCv, System, ARM, IRQ on, FIQ on)');
    expect(registers.spsr).toBeUndefined();
    const { IRQ } = await client.children(registers.Banked.variablesReference);
    // test/firmware/flash.ld: the top of SRAM, less 32 bytes for IAP and the stacks of three other modes.
    expect(parseInt((await client.children(IRQ.variablesReference)).sp_irq.value)).toBe(
      0x40010000 - 32 - 256 - 256 - 512,
    );
    await client.request('setVariable', {
      variablesReference: registers.cpsr.variablesReference,
      name: 'M',
      value: 'IRQ',
    });
    expect(await client.value('$sp == $sp_irq')).toMatch(/1|true/);
    expect(client.events.at(-1)?.event).toBe('invalidated');
  });

  test('memory reads and writes tolerate holes', async () => {
    const client = await Client.debug('calls.c');
    const read = (memoryReference: string, count: number, offset = 0) =>
      client.request('readMemory', { memoryReference, count, offset });
    const write = { memoryReference: '0x4000FFFE', data: btoa('abcd') };
    await expect(client.request('writeMemory', write)).rejects.toThrow('no memory at 0x40010000');
    expect((await read('0x4000FFFE', 2)).data).toBe(btoa('\0\0'));
    expect(await client.request('writeMemory', { ...write, allowPartial: true })).toEqual({ bytesWritten: 2 });
    expect(await read('0x4000FFFE', 10)).toEqual({ address: '0x4000FFFE', data: btoa('ab'), unreadableBytes: 8 });
    expect(await read('0x7FD00000', 64, -20)).toMatchObject({ data: '', unreadableBytes: 20 });
    expect(await read('0x0', 64, -8)).toMatchObject({ data: '', unreadableBytes: 8 });
    // Timer 0 has gaps between its registers.
    expect(atob((await read('0xE0004000', 0x80)).data)).toHaveLength(0x80);
  });

  test('the disassembly has exactly the rows asked for, around address 0 and in Thumb code', async () => {
    const client = await Client.debug('calls.c');
    const around = await client.request('disassemble', {
      memoryReference: '0x0',
      instructionOffset: -3,
      instructionCount: 12,
    });
    expect(around.instructions).toHaveLength(12);
    expect(around.instructions[2].presentationHint).toBe('invalid');
    expect(around.instructions[3]).toMatchObject({
      address: '0x00000000',
      instruction: expect.stringMatching(/^ldr\s+pc/),
    });
    expect(around.instructions[11].instruction).toMatch(/^\.word/);
    await client.runTo('thumb');
    const memoryReference = (await client.stack())[0].instructionPointerReference;
    const { instructions } = await client.request('disassemble', {
      memoryReference,
      instructionOffset: -2,
      instructionCount: 4,
    });
    expect(instructions.map(({ address }: any) => address - memoryReference)).toEqual([-4, -2, 0, 2]);
    expect(instructions[2]).toMatchObject({
      symbol: 'in_thumb',
      location: { path: client.source },
      line: lineOf(client.source, 'thumb'),
    });
  });
});
