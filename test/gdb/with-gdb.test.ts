import { describe, expect, test } from 'vitest';
import { start, useCli } from '../support/cli';
import { compile, needs } from '../support/toolchain';

const cli = useCli();

const PROGRAM = `#define REG(address) (*(volatile unsigned *)(address))
volatile int counter, ticks, limit = 3;
__attribute__((interrupt("IRQ"), target("arm"))) void tick(void) { ticks++; REG(0xE0004000) = 1; REG(0xFFFFFF00) = 0; }
int twice(int n) {
  return 2 * n;
}
int main(void) {
  REG(0xFFFFF110) = (unsigned)tick; REG(0xFFFFF010) = 1 << 4; REG(0xE0004018) = 40; REG(0xE0004014) = 3; REG(0xE0004004) = 1;
  for (int i = 0; i < limit; i++)
    counter += twice(i + 1);
  return counter;
}`;
const build = (state = '-marm') => compile({ sources: { 'main.c': PROGRAM }, flags: [state] });

async function serve(images: string[]) {
  const server = cli.start(['run', ...images, '--gdb', '0']);
  const [, port] = await server.sees('stderr', /Waiting for GDB on 127\.0\.0\.1:(\d+)/);
  const connect = (elf: string, commands: string[]) =>
    start('gdb-multiarch', [
      ...['-nx', '-batch', elf],
      ...[`target remote 127.0.0.1:${port}`, ...commands].flatMap((command) => ['-ex', command]),
    ]);
  const gdb = async (elf: string, commands: string[]) => {
    const client = connect(elf, commands);
    await client.status;
    expect(client.text.stderr).toBe('');
    return client.text.stdout;
  };
  return { ...server, port, connect, gdb };
}

const printed = (transcript: string) => [...transcript.matchAll(/^\$\d+ = (.*)$/gm)].map(([, value]) => value);

describe.runIf(needs('arm-none-eabi-gcc', 'gdb-multiarch'))('gdb-multiarch', () => {
  test.each(['-marm', '-mthumb'])('breaks, steps, calls and sees the exit, %s', async (state) => {
    const elf = build(state);
    const server = await serve([elf]);
    const transcript = await server.gdb(elf, [
      ...['break twice', 'continue', 'continue', 'backtrace', 'print n', 'delete', 'finish', 'next', 'next', 'step'],
      ...['set var n = 10', 'print twice(21)', 'print ticks > 0', 'print $sp_irq == &__irq_stack', 'continue'],
    ]);
    expect(transcript).toMatch(/#1 .* in main \(\) at main\.c:10/);
    expect(transcript).toMatch(/Value returned is \$2 = 4.*\n9\t.*\n10\t.*\ntwice \(n=3\)/s);
    expect(printed(transcript)).toEqual(['2', '42', '1', '1']);
    expect(transcript).toContain('exited with code 032');
    expect(await server.status).toBe(2 + 4 + 20);
  });

  test('steps instructions while interrupts go on unseen', async () => {
    const elf = build();
    const server = await serve([elf]);
    const steps = Array.from({ length: 45 }, () => 'stepi');
    const transcript = await server.gdb(elf, ['break main.c:9', 'continue', ...steps, 'print ticks > 0', 'kill']);
    expect(transcript).not.toMatch(/tick \(\)|_start \(\) at.*\n.*VICAddress/);
    expect(printed(transcript)).toEqual(['1']);
    expect(await server.status).toBe(0);
  });

  test('goes back by line, to breakpoints and to a write', async () => {
    const elf = build();
    const server = await serve([elf]);
    const transcript = await server.gdb(elf, [
      ...['break main.c:11', 'continue', 'delete', 'reverse-next', 'reverse-next', 'print counter', 'break twice'],
      ...['reverse-continue', 'print n', 'delete', 'reverse-step', 'reverse-step', 'watch counter', 'reverse-continue'],
      ...['print counter', 'delete', 'reverse-continue', 'print $pc == 0', 'break twice', 'continue', 'delete'],
      ...['set var limit = 2', 'continue'],
    ]);
    expect(transcript).toMatch(/\n9\t.*\n10\t.*\n\$1 = 6\n/);
    expect(transcript).toMatch(/main \(\) at main\.c:10\n.*\n9\t[^]*Old value = 2\nNew value = 0/);
    expect(transcript).toContain('No more reverse-execution history');
    expect(printed(transcript)).toEqual(['6', '2', '0', '1']);
    expect(await server.status).toBe(2 + 4);
  });

  test('stops right after a watched access', async () => {
    const elf = compile({
      sources: { 'w.s': 'mov r0, #0x40000000\nmov r1, #5\nstr r1, [r0]\nstr r0, [r0]\nldr r2, [r0, #4]\nnop\nb .' },
      bare: true,
    });
    const server = await serve([elf]);
    const hit = ['continue', 'print/x $pc'];
    const watches = ['watch *(int *)0x40000000', 'rwatch *(int *)0x40000004'];
    const transcript = await server.gdb(elf, [...watches, ...hit, ...hit, ...hit, 'stepi', 'print/x $pc', 'kill']);
    expect(transcript).toMatch(/New value = 5\n.*Old value = 5\nNew value = 1073741824/s);
    expect(printed(transcript)).toEqual(['0xc', '0x10', '0x14', '0x18']);
  });

  test('loads a blank chip, which then boots the program by itself', async () => {
    const elf = build();
    const server = await serve([]);
    const again = ['monitor reset', 'maintenance flush register-cache', 'print/x $pc'];
    const transcript = await server.gdb(elf, ['load', 'break twice', 'continue', 'delete', ...again, 'detach']);
    expect(transcript).toContain('twice (n=1)');
    expect(printed(transcript)).toEqual(['0x0']);
    expect(await server.status).toBe(12);
  });

  test('loads Thumb code into RAM', async () => {
    const elf = compile({
      sources: { 'ram.s': '.thumb\nnop\n.global go\n.thumb_func\ngo: mov r4, #7\nb .' },
      linkerScript: 'ENTRY(go) SECTIONS { .text 0x40000200 : { *(.text) } }',
      bare: true,
    });
    const server = await serve([build()]);
    const transcript = await server.gdb(elf, ['load', 'stepi', 'print $r4', 'print/x $pc', 'kill']);
    expect(printed(transcript)).toEqual(['7', '0x40000204']);
  });

  test('interrupts a run, and comes back after detaching', async () => {
    const source = `mov r0, #4\nadr r1, 2f\nsvc 0x123456\n1: b 1b\n2: .asciz "running"`;
    const elf = compile({ sources: { 'loop.s': source }, bare: true });
    const server = await serve([elf]);
    const client = server.connect(elf, ['continue', 'set $r5 = 7', 'detach']);
    await server.sees('stdout', /running/);
    client.child.kill('SIGINT');
    await client.status;
    expect(client.text.stdout).toContain('Program received signal SIGINT');
    expect(printed(await server.gdb(elf, ['print $r5', 'print/x $pc', 'kill']))).toEqual(['7', '0xc']);
  });

  test('is told of a fault, and of memory that is not there', async () => {
    const elf = compile({
      sources: { 'f.s': 'b 1f\n.rept 7\nb .\n.endr\n1: mov r0, #0x50000000\nldr r0, [r0]' },
      bare: true,
    });
    const client = (await serve([elf])).connect(elf, ['continue', 'x 0x50000000', 'monitor nonsense', 'kill']);
    await client.status;
    expect(client.text.stdout).toContain('SIGSEGV');
    expect(client.text.stderr).toMatch(/a read of 0x50000000.* at 0x00000024.*Cannot access memory.*monitor reset/s);
  });

  test('a port in use is named', async () => {
    const { port } = await serve([build()]);
    expect(cli.run(['run', build(), '--gdb', port])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`The GDB server cannot be put on port ${port}: another program is using it`),
    });
  });
});
