import { describe, expect, test } from 'vitest';
import type { Machine } from '../../../src/machine/machine';
import { bytesOf, diagnosticIds, machineWith, peek, reset, resetIntoIsp, spinner } from './programs';

const RAM = 0x40000200;
/** "Cat!" as `uuencode` writes it, and the sum of its bytes. */
const CAT = { line: '$0V%T(0``', sum: 67 + 97 + 116 + 33 };

class Host {
  private received = '';

  constructor(readonly machine: Machine) {
    machine.chip.uarts[0].output.on((byte) => (this.received += String.fromCharCode(byte)));
  }

  type(text: string, seconds = 0.25) {
    this.received = '';
    this.machine.chip.uarts[0].type(Buffer.from(text, 'latin1'));
    this.machine.runFor(seconds);
    return this.received;
  }

  ask(line: string, seconds?: number) {
    return this.type(`${line}\r\n`, seconds).split('\r\n').slice(0, -1);
  }

  connect() {
    this.type('?');
    for (const line of ['Synchronized', '12000', 'A 0']) this.ask(line);
    return this;
  }

  unlock() {
    this.ask('U 23130');
    return this;
  }
}

const blankChip = (device?: string) => new Host(machineWith([], device)).connect();

function protectedChip(pattern: number) {
  const machine = machineWith([spinner(pattern)]);
  resetIntoIsp(machine);
  return new Host(machine).connect().unlock();
}

describe('entering ISP', () => {
  test('a blank chip enters ISP at 14.748 MHz with fast GPIO, and says why', () => {
    const machine = machineWith([]);
    expect(machine.bootRom.inIsp).toBe(true);
    expect(machine.sim.scheduler.cpuHz / 1e6).toBeCloseTo(14.748, 2);
    expect([peek(machine, 'MEMMAP'), peek(machine, 'SCS') & 1]).toEqual([0, 1]);
    expect(machine.sim.diagnostics.all.map(({ message }) => message)).toEqual([expect.stringMatching(/no program/)]);
  });

  test('P2.10 low at reset overrules a valid program', () => {
    const machine = machineWith([spinner()]);
    expect([machine.bootRom.inIsp, peek(machine, 'MEMMAP')]).toEqual([false, 1]);
    resetIntoIsp(machine);
    expect(machine.bootRom.inIsp).toBe(true);
    reset(machine);
    expect([machine.bootRom.inIsp, machine.cpu.registers.pc]).toEqual([false, 0]);
  });

  test('P2.10 is ignored after a watchdog reset', () => {
    const machine = machineWith([spinner()]);
    machine.chip.pins.drive('P2.10', 'low');
    machine.probe.poke(0xe0000000, bytesOf([3, 0xff, 0xaa]));
    machine.probe.poke(0xe0000008, bytesOf([0x55]));
    machine.runFor(0.01);
    expect([peek(machine, 'RSID') & 4, machine.bootRom.inIsp]).toEqual([4, false]);
  });

  test('vectors that do not sum to zero are no valid program', () => {
    const machine = machineWith([spinner()]);
    machine.probe.poke(0x14, bytesOf([0]));
    reset(machine);
    expect(machine.bootRom.inIsp).toBe(true);
    // Seven times 0xEAFFFFFE is 0x6CFFFFF2.
    expect(machine.sim.diagnostics.all[0].message).toContain('should be 0x9300000E');
  });
});

describe('the handshake', () => {
  test('answers a question mark, then echoes and confirms the greeting and the crystal', () => {
    const host = new Host(machineWith([]));
    expect(host.type('?')).toBe('Synchronized\r\n');
    expect(host.type('Synchronized\r\n')).toBe('Synchronized\r\nOK\r\n');
    expect(host.type('12000\r\n')).toBe('12000\r\nOK\r\n');
    expect(host.type('\r\n\nJ\n')).toBe('J\n0\r\n386006837\r\n');
  });

  test.each([9600, 38400, 115200, 230400])('measures %i baud', (baud) => {
    const host = new Host(machineWith([]));
    const [uart] = host.machine.chip.uarts;
    uart.send({ bytes: Buffer.from('?'), baud, format: uart.format });
    expect(host.type('')).toBe('Synchronized\r\n');
    expect(uart.baud / baud).toBeCloseTo(1, 2);
  });

  test('starts again after a wrong character or a wrong greeting', () => {
    const host = new Host(machineWith([]));
    expect(host.type('a')).toBe('');
    expect(host.type('?')).toBe('Synchronized\r\n');
    expect(host.ask('Hello')).toEqual(['Hello']);
    expect(host.type('?')).toBe('Synchronized\r\n');
  });
});

describe('commands', () => {
  test('return the codes of the manual', () => {
    const host = blankChip();
    const dialogue: [string, ...number[]][] = [
      ['Z', 1],
      ['P 0', 12],
      ['P x 1', 12],
      ['A 2', 12],
      ['E 0 0', 15],
      [`C 0 ${RAM} 256`, 15],
      ['G 0 A', 15],
      ['U 1', 16],
      ['U 23130', 0],
      ['K', 0, 4, 3],
      ['B 1200 1', 17],
      ['B 9600 3', 18],
      ['P 0 28', 7],
      ['P 2 1', 7],
      ['E 1 1', 9],
      [`W ${RAM + 1} 4`, 13],
      [`W ${RAM} 3`, 6],
      ['W 0 4', 14],
      [`R ${0x4000fffc} 8`, 14],
      [`C 128 ${RAM} 256`, 3],
      [`C 0 ${RAM + 2} 256`, 2],
      [`C 0 ${RAM} 2048`, 6],
      ['C 0 4096 256', 4],
      [`C ${0x7e000} ${RAM} 256`, 5],
      [`C 0 ${RAM} 256`, 9],
      [`G ${0x7e000} A`, 14],
      ['G 2 T', 13],
      ['G 0 X', 12],
      ['I 1 27', 0],
      ['M 4096 8192 4096', 0],
      [`M 4096 ${RAM} 4`, 10, 0],
    ];
    expect(dialogue.map(([line]) => [line, ...host.ask(line).map(Number)])).toEqual(dialogue);
  });

  test('a blank check of sector 0 fails, since the boot vectors cover it', () => {
    expect(blankChip().ask('I 0 0').slice(0, 2)).toEqual(['8', '0']);
  });

  test('written data is kept only with the right checksum, and reads back', () => {
    const host = blankChip();
    expect(host.ask(`W ${RAM} 4`)).toEqual(['0']);
    expect(host.ask(`${CAT.line}\r\n1`)).toEqual(['RESEND']);
    expect(host.machine.probe.peekWord(RAM)).toBe(0);
    expect(host.ask(`${CAT.line}\r\n${CAT.sum}`)).toEqual(['OK']);
    expect(host.ask(`R ${RAM} 4`)).toEqual(['0', CAT.line, `${CAT.sum}`]);
    expect(host.ask('RESEND')).toEqual([CAT.line, `${CAT.sum}`]);
    expect(host.ask('OK')).toEqual([]);
    expect(host.ask('A 0')).toEqual(['0']);
  });

  test('a read has a checksum after every 20 lines of 45 bytes', () => {
    const host = blankChip();
    expect(host.ask('R 4096 904', 2)).toEqual(['0', ...new Array(20).fill(`M${'_'.repeat(60)}`), `${900 * 255}`]);
    expect(host.ask('OK')).toEqual(['$_____P``', `${4 * 255}`]);
  });

  test('ESC abandons a command, and XOFF holds a reply back until XON', () => {
    const host = blankChip();
    host.ask(`W ${RAM} 4`);
    expect(host.ask('$0V\x1b\x13K')).toEqual([]);
    expect(host.type('\x11')).toBe('0\r\n4\r\n3\r\n');
  });

  test('a new baud rate follows the reply', () => {
    const host = blankChip();
    const [uart] = host.machine.chip.uarts;
    const rates: number[] = [];
    uart.output.on(() => rates.push(Math.round(uart.baud / 100)));
    expect(host.ask('B 57600 2')).toEqual(['0']);
    expect(rates).toEqual([96, 96, 96]);
    expect([Math.round(uart.baud / 100), uart.format.stopBits]).toEqual([576, 2]);
  });

  test('Go runs Thumb code in RAM', () => {
    const host = blankChip().unlock();
    // movs r5, #42; b .
    host.machine.probe.poke(RAM, bytesOf([0xe7fe252a]));
    expect(host.ask(`G ${RAM} T`)).toEqual(['0']);
    const { registers } = host.machine.cpu;
    expect([registers.pc, registers.get(5), host.machine.bootRom.inIsp]).toEqual([RAM + 2, 42, false]);
  });

  test('a flashless part has no flash commands', () => {
    const host = blankChip('lpc2470').unlock();
    expect(['J', 'P 0 0', 'E 0 0', 'R 0 4'].map((line) => host.ask(line))).toEqual([
      ['0', `${0x1701ff30}`],
      ['1'],
      ['1'],
      ['14'],
    ]);
  });

  test('a session saved in mid-erase goes on in another machine', () => {
    const host = blankChip().unlock();
    host.ask('P 1 1');
    expect(host.ask('E 1 1', 0.05)).toEqual([]);
    const other = new Host(machineWith([]));
    other.machine.restore(host.machine.save());
    expect([host.ask('J'), other.ask('J')]).toEqual(new Array(2).fill(['0', '0', '386006837']));
    expect(other.machine.save()).toEqual(host.machine.save());
  });
});

describe('code read protection', () => {
  const statuses = (host: Host, ...lines: string[]) => lines.map((line) => Number(host.ask(line)[0]));

  test('level 1 allows an update of all but sector 0', () => {
    const host = protectedChip(0x12345678);
    expect(diagnosticIds(host.machine)).toContain('code-read-protection');
    expect(statuses(host, 'R 0 4', 'M 0 0 4', `W ${RAM - 4} 4`, 'P 0 1', 'E 0 1', `C 0 ${RAM} 256`)).toEqual([
      19, 19, 19, 0, 19, 19,
    ]);
    expect(statuses(host, 'E 1 1', 'P 1 1', `C 4096 ${RAM} 256`, `W ${RAM} 4`)).toEqual([0, 0, 0, 0]);
  });

  test('level 2 allows only erasing everything, and lasts until the power goes', () => {
    const host = protectedChip(0x87654321);
    expect(statuses(host, `W ${RAM} 4`, 'G 0 A', 'P 0 27', 'E 1 1', `C 4096 ${RAM} 256`, 'E 0 27', 'R 0 4')).toEqual([
      19, 19, 0, 19, 19, 0, 19,
    ]);
    reset(host.machine);
    expect(statuses(host.connect(), 'R 0 4')).toEqual([19]);
  });

  test('level 3 shuts out the ISP pin', () => {
    const machine = machineWith([spinner(0x43218765)]);
    resetIntoIsp(machine);
    expect(machine.bootRom.inIsp).toBe(false);
  });
});
