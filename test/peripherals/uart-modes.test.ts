import { describe, expect, test } from 'vitest';
import { BIT, CHARACTER, UartBench } from '../support/uart-bench';

describe('auto-baud', () => {
  test.each([0, 1])('mode %i sets the divisor from an A and still receives it', (mode) => {
    const port = new UartBench().write({ LCR: 3, FCR: 1, IER: 0x100, ACR: 1 | (mode << 1) }).send('AT', {}, 2400);
    port.chip.runSeconds(0.01);
    expect([port.peek('DLM'), port.peek('DLL'), port.peek('ACR') & 1, port.drain()]).toEqual([1, 0xe0, 0, 'AT']);
    expect([port.peek('IIR'), port.chip.interrupt.level]).toEqual([0x1c1, true]);
    expect([port.write({ ACR: 0x100 }).peek('IIR'), port.chip.interrupt.level]).toEqual([0xc1, false]);
  });

  test.each([
    [1, 0],
    [5, 1],
  ])('with ACR %i a time-out leaves Start at %i', (ACR, start) => {
    const port = new UartBench().setUp({ IER: 0x200, ACR });
    port.chip.signal('RXD0').apply(false);
    expect([port.run(2 ** 19 - 1).peek('IIR'), port.run(1).peek('IIR')]).toEqual([0xc1, 0x2c1]);
    expect(port.peek('ACR') & 1).toBe(start);
  });

  test('typed input is measured as 9600 baud', () => {
    const port = new UartBench().write({ LCR: 3, FCR: 1, ACR: 1 }).type('at');
    port.chip.runSeconds(0.01);
    expect([port.uart.baud, port.drain()]).toEqual([9600, 'at']);
  });
});

describe('modem lines of UART1', () => {
  const uart1 = (more = {}) => new UartBench(1).setUp(more);
  const outputs = ({ chip }) => [chip.signal('DTR1').level, chip.signal('RTS1').level];

  test('the outputs are the complement of MCR', () => {
    expect([0, 1, 2].map((MCR) => outputs(uart1({ MCR })))).toEqual([
      [true, true],
      [false, true],
      [true, false],
    ]);
  });

  test.each([
    ['CTS1', 0x11],
    ['DSR1', 0x22],
    ['DCD1', 0x88],
  ])('a change of %s interrupts until MSR is read', (name, status) => {
    const port = uart1({ IER: 8 });
    port.chip.signal(name).apply(false);
    expect(['IIR', 'MSR', 'IIR', 'MSR'].map((each) => port.read(each))).toEqual([0xc0, status, 0xc1, status & 0xf0]);
  });

  test('only the end of a ring counts as a change', () => {
    const port = uart1();
    const after = (level) => (port.chip.signal('RI1').apply(level), port.read('MSR'));
    expect([after(false), after(true)]).toEqual([0x40, 0x04]);
  });

  test('loopback joins outputs to inputs and leaves the pins idle', () => {
    const port = uart1({ MCR: 0x1f })
      .print('ok')
      .type('no')
      .run(3 * CHARACTER);
    expect([port.drain(), port.sent, port.read('MSR') >> 4, port.read('MCR')]).toEqual(['ok', '', 15, 0x10]);
    expect(outputs(port)).toEqual([true, true]);
  });

  test('a break is received in loopback', () => {
    const port = uart1({ MCR: 0x10, LCR: 0x43 }).run(2 * CHARACTER);
    expect([port.read('LSR') & 0x10, port.chip.signal('TXD1').level]).toEqual([0x10, true]);
  });

  test('auto-RTS lets go at 8 characters and asks again at 4', () => {
    const port = uart1({ FCR: 0x81, MCR: 0x40 }).type('12345678');
    expect([port.run(7 * CHARACTER).peek('MCR'), port.run(CHARACTER).peek('MCR')]).toEqual([0x42, 0x40]);
    const levels = [7, 6, 5, 4].map(() => (port.read('RBR'), outputs(port)[1]));
    expect(levels).toEqual([true, true, true, false]);
  });

  test('auto-CTS sends only while CTS is low, and ends the character it is on', () => {
    const port = uart1({ MCR: 0x80 }).print('ab');
    const cts = port.chip.signal('CTS1');
    expect(port.run(3 * CHARACTER).sent).toBe('');
    cts.apply(false);
    port.run(BIT);
    cts.apply(true);
    expect([port.run(3 * CHARACTER).sent, port.chip.diagnostics]).toEqual(['a', []]);
    cts.route(false);
    expect(port.print('c').chip.diagnostics).toEqual(['unrouted-pin']);
  });

  test.each([
    [0x08, false],
    [0x80, false],
    [0x88, true],
  ])('under auto-CTS with IER %i, whether CTS interrupts is %s', (IER, interrupts) => {
    const { chip } = uart1({ MCR: 0x80, IER });
    chip.signal('CTS1').apply(false);
    expect(chip.interrupt.level).toBe(interrupts);
  });
});

describe('IrDA on UART3', () => {
  test.each([
    [0x01, (3 * BIT) / 16],
    [0x05, 2],
    [0x25, 32],
  ])('with ICR %i each 0 bit is a pulse of %i ticks', (ICR, width) => {
    const port = new UartBench(3).setUp({ ICR });
    const edges = [];
    port.uart.showBits(true);
    port.chip.signal('TXD3').onChange(() => edges.push(port.chip.clock.ticks));
    port.print('\xfd').run(2 * CHARACTER);
    expect(edges.map((tick) => tick - edges[0])).toEqual([0, width, 2 * BIT, 2 * BIT + width]);
  });

  test('with IrDAInv it receives its own pulses', () => {
    const port = new UartBench(3);
    const rxd = port.chip.signal('RXD3');
    port.chip.signal('TXD3').onChange((level) => rxd.apply(level));
    port.setUp({ ICR: 3 }).uart.showBits(true);
    expect(
      port
        .run(CHARACTER)
        .print('IrDA')
        .run(5 * CHARACTER)
        .drain(),
    ).toBe('IrDA');
  });
});
