import { describe, expect, test } from 'vitest';
import { BIT, CHARACTER, UartBench } from '../support/uart-bench';

/** One pulse of the baud clock, after which an idle transmitter starts. */
const START = BIT / 16;
const uart0 = (more = {}) => new UartBench().setUp(more);

describe('baud rate and format', () => {
  test.each([
    [14_745_600, 96, 0x10, '9 600 baud'],
    [12_000_000, 4, 0x85, '115 385 baud'],
  ])("the manual's example for a PCLK of %d Hz", (hz, DLL, FDR, rate) => {
    const port = new UartBench().write({ LCR: 0x80, DLL, FDR }).write({ LCR: 3 });
    port.chip.sim.scheduler.setCpuHz(hz);
    expect(port.uart.summary()).toBe(`${rate}, 8N1, TXD0 on P9.9, RXD0 on P9.9`);
  });

  test('a divisor of 0 counts as 1', () => {
    expect(new UartBench().write({ LCR: 0x80, DLL: 0 }).uart.baud).toBe(18_432_000 / 16);
  });

  test.each([
    ['8N1', 0x03, 10],
    ['7E2', 0x1e, 11],
    ['5N1.5', 0x04, 7.5],
    ['8M1', 0x2b, 11],
  ])('a character of %s takes its bit times', (name, LCR, bits) => {
    const port = uart0({ LCR }).print('a');
    expect(port.uart.summary()).toContain(name);
    expect([port.run(START + bits * BIT - 1).peek('LSR'), port.run(1).peek('LSR')]).toEqual([0x20, 0x60]);
  });

  test('fractions of a tick add up over a text', () => {
    const port = uart0({ FDR: 0x71 }).print('1234567');
    const end = 12 + 8 * CHARACTER;
    expect([port.run(end - 1).peek('LSR'), port.run(1).peek('LSR')]).toEqual([0x20, 0x60]);
  });
});

describe('transmitter', () => {
  test('a write clears THRE and TEMT, and characters leave a character time apart', () => {
    const port = uart0().print('abc');
    expect([port.peek('LSR'), port.uart.unsent()]).toEqual([0, [97, 98, 99]]);
    expect(port.run(START + CHARACTER - 1).sent).toBe('a');
    expect(port.run(1).sent).toBe('ab');
    expect(port.uart.fifos()[0]).toEqual({ name: 'transmit', capacity: 16, words: [99] });
    expect(port.chip.diagnostics).toEqual([]);
  });

  test('the FIFO takes 16 characters', () => {
    const port = uart0()
      .print('0123456789abcdefX')
      .run(20 * CHARACTER);
    expect([port.sent, port.chip.diagnostics]).toEqual(['0123456789abcdef', ['uart-transmit-overflow']]);
  });

  test('clearing TXEN lets the present character end and holds the rest', () => {
    const port = uart0().print('ab').run(BIT).write({ TER: 0 });
    expect(port.run(5 * CHARACTER).sent).toBe('a');
    expect(port.write({ TER: 0x80 }).run(BIT).sent).toBe('ab');
  });

  test('TFR empties the FIFO but not the shift register', () => {
    const port = uart0().print('abc').run(BIT).write({ FCR: 5 });
    expect([port.peek('LSR'), port.run(5 * CHARACTER).sent]).toEqual([0x20, 'a']);
  });

  test('only the low byte lane reaches THR, and the second lane of IER leaves the first alone', () => {
    const port = uart0({ IER: 1 });
    port.chip.registers.write(0xe000c000, 0x41414141, 0xff);
    port.chip.registers.write(0xe000c000, 0x42424242, 0xff00);
    port.chip.registers.write(0xe000c000, 0x00430043, 0xffff);
    port.chip.registers.write(0xe000c004, 0x01010101, 0xff00);
    expect([port.run(3 * CHARACTER).sent, port.read('IER')]).toEqual(['AC', 0x101]);
  });

  test('with no pin it keeps its timing, sends nothing and names the PINSEL bits', () => {
    const port = uart0();
    port.chip.signal('TXD0').route(false);
    expect([port.print('a').run(2 * CHARACTER).sent, port.peek('LSR')]).toEqual(['', 0x60]);
    expect(port.chip.sim.diagnostics.all[0].message).toContain('PINSEL9 bits 1:0');
  });

  test('TXD shows the start bit, the data from bit 0 up, the parity and the stop bit', () => {
    const port = uart0({ LCR: 0x1b });
    port.uart.showBits(true);
    port.print('C').run(START + BIT / 2);
    const levels = Array.from({ length: 11 }, (_, i) => +port.run(i && BIT).chip.signal('TXD0').level);
    expect(levels.join('')).toBe('0' + '11000010' + '1' + '1');
  });

  test('the break bit holds TXD low', () => {
    const port = uart0({ LCR: 0x43 });
    const txd = port.chip.signal('TXD0');
    expect([txd.level, port.write({ LCR: 3 }) && txd.level]).toEqual([false, true]);
  });

  test.each([
    ['an LCR that is never written', 'uart-no-format', new UartBench()],
    ['clearing DLAB by writing 0', 'uart-no-format', uart0({ LCR: 0 })],
    ['leaving DLAB set', 'uart-latch-open', uart0({ LCR: 0x83 })],
    ['a MULVAL of 0', 'uart-bad-divider', uart0({ FDR: 0 })],
    ['a DIVADDVAL that is not below MULVAL', 'uart-bad-divider', uart0({ FDR: 0x55 })],
    ['a fraction with a divisor of 2', 'uart-bad-divider', uart0({ LCR: 0x83, DLL: 2, FDR: 0x21 }).write({ LCR: 3 })],
  ])('%s draws %s', (_, id, port) => {
    expect(port.print('hello').chip.diagnostics).toEqual([id]);
  });
});

describe('interrupts', () => {
  const quiet = (more) => {
    const port = uart0(more);
    port.read('IIR');
    return port;
  };

  test('THRE after a lone character comes one character less the stop bit later', () => {
    const port = quiet({ IER: 2 }).print('a');
    expect([port.run(START + 9 * BIT - 1).peek('IIR'), port.run(1).peek('IIR')]).toEqual([0xc1, 0xc2]);
  });

  test('THRE comes at once if the FIFO has held two characters', () => {
    const port = quiet({ IER: 2 }).print('ab');
    expect([port.run(START + CHARACTER - 1).peek('IIR'), port.run(1).peek('IIR')]).toEqual([0xc1, 0xc2]);
  });

  test('THRE is cleared by reading it in IIR or by writing THR', () => {
    const port = uart0({ IER: 2 });
    expect([port.chip.interrupt.level, port.read('IIR'), port.chip.interrupt.level]).toEqual([true, 0xc2, false]);
    expect(uart0({ IER: 2 }).print('a').peek('IIR')).toBe(0xc1);
  });

  test.each([
    [0x01, 1],
    [0x41, 4],
    [0x81, 8],
    [0xc1, 14],
  ])('FCR %i raises RDA at %i characters, until one is read', (FCR, level) => {
    const port = uart0({ FCR, IER: 1 }).type('x'.repeat(level));
    expect([port.run(level * CHARACTER - 1).peek('IIR'), port.run(1).peek('IIR')]).toEqual([0xc1, 0xc4]);
    port.read('RBR');
    expect(port.chip.interrupt.level).toBe(false);
  });

  test('the time-out comes after 3.5 to 4.5 quiet characters, and a read starts it again', () => {
    const port = uart0({ FCR: 0x81, IER: 1 })
      .type('ab')
      .run(2 * CHARACTER);
    for (const character of 'ab') {
      expect([port.run(3.5 * CHARACTER).peek('IIR'), port.run(CHARACTER).peek('IIR')]).toEqual([0xc1, 0xcc]);
      expect(port.read('RBR')).toBe(character.charCodeAt(0));
    }
    expect(port.run(9 * CHARACTER).peek('IIR')).toBe(0xc1);
  });

  test('line status outranks data, which outranks THRE', () => {
    const port = uart0({ LCR: 0x0b, IER: 7 })
      .send('a', { parity: 'even' })
      .run(2 * CHARACTER);
    const served = ['LSR', 'RBR', 'SCR', 'SCR'].map((register) => {
      const cause = port.read('IIR') & 15;
      port.read(register);
      return cause;
    });
    expect(served).toEqual([6, 4, 2, 1]);
  });
});

describe('typed input', () => {
  test('waits for the set-up and the pin', () => {
    const port = new UartBench().type('hi').run(9 * CHARACTER);
    port.chip.signal('RXD0').route(false);
    expect(
      port
        .setUp()
        .run(9 * CHARACTER)
        .drain(),
    ).toBe('');
    port.chip.signal('RXD0').route(true);
    expect([port.run(CHARACTER).drain(), port.run(CHARACTER).drain()]).toEqual(['h', 'i']);
  });

  test('says why it cannot arrive', () => {
    const port = uart0();
    port.chip.signal('RXD0').route(false);
    expect(port.type('a').chip.diagnostics).toEqual(['unrouted-pin']);
  });

  test.each([0, 1])('waits for room with FCR %i', (FCR) => {
    const text = 'a pasted line that is much longer than the FIFO';
    const port = uart0({ FCR }).type(text);
    let received = '';
    while (port.uart.typedAhead > 0) received += port.run(40 * CHARACTER).drain();
    expect([received, port.chip.diagnostics]).toEqual([text, []]);
  });

  test('outlives a FIFO reset in start-up code, but not one after the first read', () => {
    const port = uart0()
      .type('abc')
      .run(2 * CHARACTER)
      .write({ FCR: 7 });
    expect(port.run(3 * CHARACTER).read('RBR')).toBe(97);
    expect(
      port
        .write({ FCR: 7 })
        .run(3 * CHARACTER)
        .drain(),
    ).toBe('');
  });

  test('outlives a reset, which restores the registers', () => {
    const port = uart0({ IER: 2 }).print('abc').type('z');
    port.uart.reset();
    port.uart.afterReset();
    expect([port.peek('LSR'), port.peek('IIR'), port.chip.interrupt.level]).toEqual([0x60, 1, false]);
    expect([port.setUp().run(CHARACTER).drain(), port.sent]).toEqual(['z', '']);
  });
});

describe('a sender with its own rate', () => {
  test('is understood 2% off, and garbled at half the rate', () => {
    expect(
      uart0()
        .send('Hello', {}, 117500)
        .run(6 * CHARACTER)
        .drain(),
    ).toBe('Hello');
    const port = uart0()
      .send('\xff', {}, 57600)
      .run(3 * CHARACTER);
    expect([port.drain(), port.chip.diagnostics]).toEqual(['\xfe', ['uart-baud-mismatch']]);
  });

  test('an overrun loses the new character, and reading LSR clears OE', () => {
    const port = uart0()
      .send('0123456789abcdefX')
      .run(18 * CHARACTER);
    expect([port.read('LSR'), port.read('LSR'), port.drain()]).toEqual([0x63, 0x61, '0123456789abcdef']);
    expect(port.chip.diagnostics).toEqual(['uart-overrun']);
  });

  test('a parity error shows when its character is the oldest; RXFE shows it before', () => {
    const port = uart0({ LCR: 0x1b })
      .send('a', { parity: 'even' })
      .send('b', { parity: 'odd' })
      .run(3 * CHARACTER);
    const reads = ['LSR', 'RBR', 'LSR', 'LSR', 'RBR'].map((name) => port.read(name));
    expect(reads).toEqual([0xe1, 97, 0xe5, 0x61, 98]);
  });

  test('a missing stop bit is a framing error, and is taken for the next start bit', () => {
    const port = uart0()
      .send('a', { parity: 'space' })
      .run(3 * CHARACTER);
    expect([port.read('LSR'), port.drain()]).toEqual([0xe9, 'a\xff']);
  });

  test('a break of any length is one zero character', () => {
    const port = uart0();
    port.uart.send({ breakSeconds: 0.001 });
    port.send('a').run(20 * CHARACTER);
    expect([port.read('LSR') & 0x11, port.drain()]).toEqual([0x11, '\0a']);
  });

  test('a glitch on the pin is no start bit', () => {
    const port = uart0();
    port.chip.signal('RXD0').apply(false);
    port
      .run(BIT / 4)
      .chip.signal('RXD0')
      .apply(true);
    expect(port.run(2 * CHARACTER).peek('LSR')).toBe(0x60);
  });
});

test('polling LSR, IIR and MSR can be skipped, but not reading RBR', () => {
  const { registers } = new UartBench(1).chip;
  expect(['LSR', 'IIR', 'MSR', 'RBR'].map((name) => registers.named(`U1${name}`).pollable)).toEqual([
    true,
    true,
    true,
    false,
  ]);
});

test('a UART restored in the middle of characters goes on as the first does', () => {
  const first = uart0({ IER: 7 })
    .print('out')
    .send('in')
    .type('typed')
    .run(1.4 * CHARACTER);
  const second = new UartBench();
  second.chip.sim.store.restore(first.chip.sim.store.save());
  expect([second.run(9 * CHARACTER).drain(), second.sent]).toEqual(['intyped', 't']);
  first.run(9 * CHARACTER).drain();
  expect(second.chip.sim.store.save()).toEqual(first.chip.sim.store.save());
});
