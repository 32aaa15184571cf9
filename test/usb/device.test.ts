import { describe, expect, test } from 'vitest';
import { counting, GET_DESCRIPTOR, UsbBench } from './device-bench';

const [FRAME, EP_FAST, EP_SLOW, DEV_STAT, CCEMPTY, CDFULL, RX_END, TX_END, EP_RLZED, ERR_INT] = counting(10).map(
  (n) => 1 << n,
);
const [CON, CON_CH, SUS, SUS_CH, RST] = [1, 2, 4, 8, 16];
const [FE, ST, STP, PO, EPN, B_1_FULL, B_2_FULL] = [1, 2, 4, 8, 16, 32, 64];
const NEED_CLK = 1 << 8;

describe('SIE commands', () => {
  test('set CCEMPTY and CDFULL, and the test register reads 0xA50F', () => {
    const usb = new UsbBench().write({ USBDevIntClr: 0x3ff });
    expect(usb.command(0xfd).read('USBDevIntSt')).toBe(CCEMPTY);
    expect(usb.ask(0xfd, 2)).toBe(0xa50f);
    expect(usb.read('USBDevIntSt')).toBe(CCEMPTY | CDFULL);
    expect(usb.mistakes).toEqual([]);
  });

  test('give the 11 bits of the last frame number, low byte first', () => {
    const usb = UsbBench.configured();
    usb.device.startOfFrame(0x5a3);
    expect([usb.read('USBDevIntSt'), usb.ask(0xf5, 2)]).toEqual([FRAME, 0x5a3]);
  });

  test("with the phases of the manual's table, draw a remark", () => {
    const usb = new UsbBench().command(0xd0).write({ USBCmdCode: 0x008a0200 });
    expect(usb.remarks).toMatchObject([{ id: 'usb-bad-command', message: expect.stringContaining('swapped') }]);
  });

  test('change the address after the status stage, or at once if given twice', () => {
    const usb = UsbBench.configured();
    usb.setup();
    usb.ask(0x40);
    usb.command(0xd0, 0x8a).give(0, []);
    expect([usb.in(0), usb.in(0)]).toEqual([[1, []], 'silent']);
    usb.address = 10;
    expect(usb.in(0)).toBe('nak');
    usb.command(0xd0, 0x8b).command(0xd0, 0x8b).address = 11;
    expect(usb.in(0)).toBe('nak');
  });
});

describe('the device', () => {
  test('is seen only while CON is set, on the selected port, and drives CONNECT low', () => {
    const usb = new UsbBench().write({ PINSEL4: 1 << 18, PINSEL1: 0x54000000 });
    const seen = () => [
      ...usb.ports.map((port) => port.connected?.speed),
      usb.machine.chip.pins.portPads[2].levels & 512,
    ];
    expect(seen()).toEqual([undefined, undefined, 512]);
    usb.command(0xfe, CON);
    expect(seen()).toEqual(['full', undefined, 0]);
    usb.write({ USBPortSel: 3 });
    expect(seen()).toEqual([undefined, 'full', 512]);
  });

  test('has its port selection without OTG too', () => {
    const usb = new UsbBench({ part: 'LPC2378' }).write({ USBPortSel: 3, PINSEL1: 1 << 30 }).command(0xfe, CON);
    expect([usb.read('USBClkSt'), usb.read('USBPortSel'), usb.ports[1].connected.speed]).toEqual([0x1a, 3, 'full']);
  });

  test('after a bus reset is unconfigured at address 0, with only a stalled control endpoint', () => {
    const usb = UsbBench.configured(4).write({ USBDevIntEn: DEV_STAT });
    usb.device.busReset();
    expect([usb.interrupting, usb.read('USBReEp'), usb.in(0), usb.out(2, 0, [1])]).toEqual([
      true,
      3,
      'stall',
      'silent',
    ]);
    expect([usb.ask(0xfe), usb.ask(0xfe)]).toEqual([CON | RST, CON]);
  });

  test('suspends after 3 ms of quiet, lets its clock go 2 ms later, and wakes the chip on activity', () => {
    const usb = UsbBench.configured().write({ PINSEL3: 1 << 4 });
    const led = () => usb.machine.chip.pins.portPads[1].levels & (1 << 18);
    expect([usb.run(2.9e-3).ask(0xfe), led()]).toEqual([CON, 0]);
    expect([usb.run(0.2e-3).ask(0xfe), led()]).toEqual([CON | SUS | SUS_CH, 1 << 18]);
    expect(usb.write({ USBClkCtrl: 0 }).read('USBIntSt') & NEED_CLK).toBe(NEED_CLK);
    expect(usb.run(2e-3).read('USBIntSt') & NEED_CLK).toBe(0);
    const { modes } = usb.write({ INTWAKE: 1 << 5, PCON: 2 }).run(1e-3).machine.chip.system;
    expect(modes.mode).toBe('power-down');
    usb.device.resume();
    usb.run(1e-3);
    expect([modes.mode, usb.ask(0xfe)]).toEqual(['running', CON | SUS_CH]);
  });

  test('wakes the host when SUS is written as 0, but only if it is suspended', () => {
    const usb = UsbBench.configured();
    let wakeUps = 0;
    usb.ports[0].remoteWakeUp.on(() => wakeUps++);
    usb
      .command(0xfe, CON)
      .run(4e-3)
      .command(0xfe, CON | SUS);
    expect(wakeUps).toBe(0);
    usb.command(0xfe, CON);
    expect(wakeUps).toBe(1);
  });

  test('loses CON when VBUS has been low for 3 ms', () => {
    const usb = UsbBench.configured().write({ PINSEL3: 2 << 28 });
    usb.machine.chip.pins.pad('P1.30', 'test').drive(false);
    expect(usb.run(2.9e-3).ask(0xfe)).toBe(CON);
    expect([usb.run(0.2e-3).ask(0xfe) & (CON | CON_CH), usb.device]).toEqual([CON_CH, undefined]);
  });

  test.each([
    ['usb-clock-rate', { USBCLKCFG: 4 }, '57.6 MHz'],
    ['unrouted-pin', { PINSEL1: 0 }, 'P0.29'],
    ['usb-clock-off', { USBClkCtrl: 0 }, 'USBClkCtrl'],
  ])('says why no host gets through: %s', (id, mistake, text) => {
    const usb = new UsbBench().write(mistake).command(0xfe, CON);
    usb.device?.busReset();
    expect(usb.remarks).toMatchObject([{ id, message: expect.stringContaining(text) }]);
    expect(usb.device ? usb.setup() : 'silent').toBe('silent');
  });
});

describe('the control endpoint', () => {
  test('takes a SETUP whatever its state, and goes on with DATA1', () => {
    const usb = UsbBench.configured();
    expect([usb.setup(), usb.read('USBEpIntSt')]).toEqual(['ack', 1]);
    expect(usb.write({ USBEpIntClr: 1 }).read('USBCmdData')).toBe(FE | STP | B_1_FULL);
    expect([usb.read('USBEpIntSt'), usb.take(0), usb.in(0)]).toEqual([0, GET_DESCRIPTOR, 'nak']);
    expect([usb.give(0, [1, 2, 3]).in(0), usb.out(0, 1, [])]).toEqual([[1, [1, 2, 3]], 'ack']);
  });

  test('keeps a SETUP that overwrote another until PO is cleared, and drops the answer to the first', () => {
    const usb = UsbBench.configured();
    usb.setup();
    usb.ask(0x40);
    usb.give(0, [1]).setup(counting(8));
    expect([usb.give(0, [2]).in(0), usb.command(0).ask(0xf2)]).toEqual(['nak', 1]);
    expect([usb.ask(0x40), usb.take(0), usb.ask(0)]).toEqual([FE | STP | PO | B_1_FULL, counting(8), 0]);
  });

  test('stalls both ways on CND_ST, unless a SETUP is waiting', () => {
    const usb = UsbBench.configured();
    usb.setup();
    expect(usb.command(0x40, 0x80).in(0)).toBe('nak');
    usb.ask(0x40);
    expect([usb.command(0x40, 0x80).in(0), usb.out(0, 1, []), usb.ask(0xff)]).toEqual(['stall', 'stall', 0x1a]);
  });
});

describe('endpoints in slave mode', () => {
  test('answer only if realised, configured and enabled', () => {
    const usb = UsbBench.configured(3);
    expect([usb.in(1), usb.in(4), usb.command(0x43, 0x20).in(1)]).toEqual(['nak', 'silent', 'silent']);
    expect([usb.command(0x43, 0).in(1), usb.command(0xd8, 0).in(1)]).toEqual(['nak', 'silent']);
  });

  test('count a packet down as it is read, and start it again if RD_EN was cleared', () => {
    const usb = UsbBench.configured(2);
    usb.out(1, 0, counting(6, 1));
    expect([usb.write({ USBCtrl: 5 }).read('USBRxPLen'), usb.read('USBRxData')]).toEqual([0xc06, 0x04030201]);
    expect([usb.read('USBRxPLen'), usb.write({ USBCtrl: 4 }).write({ USBCtrl: 5 }).read('USBRxData')]).toEqual([
      0xc02, 0x04030201,
    ]);
    expect([usb.read('USBRxData'), usb.read('USBCtrl'), usb.read('USBDevIntSt') & RX_END]).toEqual([0x0605, 4, RX_END]);
  });

  test('double-buffer bulk OUT', () => {
    const usb = UsbBench.configured(4);
    expect([usb.out(2, 0, [1]), usb.out(2, 1, [2]), usb.out(2, 0, [3])]).toEqual(['ack', 'ack', 'nak']);
    expect([usb.ask(4), usb.take(2), usb.ask(4)]).toEqual([FE | B_1_FULL | B_2_FULL, [1], FE | B_2_FULL]);
    expect([usb.out(2, 0, [3]), usb.take(2), usb.take(2), usb.ask(4)]).toEqual(['ack', [2], [3], 0]);
  });

  test('double-buffer bulk IN, and interrupt on a NAK only if Set Mode asks', () => {
    const usb = UsbBench.configured(5);
    expect([usb.in(2), usb.read('USBEpIntSt')]).toEqual(['nak', 0]);
    expect([usb.command(0xf3, 0x20).in(2), usb.read('USBEpIntSt'), usb.ask(0x45)]).toEqual(['nak', 32, EPN]);
    expect([usb.give(2, [1]).ask(5) & FE, usb.give(2, [2]).ask(5) & FE]).toEqual([0, FE]);
    expect([usb.read('USBCtrl') & 2, usb.read('USBDevIntSt') & TX_END]).toEqual([0, TX_END]);
    expect([usb.in(2), usb.give(2, [3]).in(2), usb.in(2), usb.ask(5)]).toEqual([[0, [1]], [1, [2]], [0, [3]], 0]);
  });

  test('acknowledge and drop a repeated packet, except in rate feedback mode', () => {
    const usb = UsbBench.configured(2);
    expect([usb.out(1, 1, [9]), usb.ask(2), usb.read('USBDevIntSt') & ERR_INT]).toEqual(['ack', 0, ERR_INT]);
    expect([usb.ask(0xff), usb.ask(0xff), usb.ask(0xfb), usb.ask(0xfb)]).toEqual([0x1f, 0x0f, 0x80, 0]);
    expect([usb.command(0x42, 0x40).out(1, 1, [9]), usb.take(1)]).toEqual(['ack', [9]]);
  });

  test('start again with DATA0 and empty buffers after a stall', () => {
    const usb = UsbBench.configured(5);
    usb.give(2, [1]).give(2, [2]).in(2);
    expect([usb.command(0x45, 1).in(2), usb.ask(5)]).toEqual(['stall', ST]);
    expect(usb.command(0x45, 0).give(2, [3]).in(2)).toEqual([0, [3]]);
  });

  test('change isochronous buffers with the frame, losing what was not read and sending empty packets', () => {
    const usb = UsbBench.configured(6, 7);
    usb.give(3, [7]).out(3, 0, [1]);
    expect([usb.in(3), usb.take(3)]).toEqual([[0, []], []]);
    usb.device.startOfFrame(1);
    expect([usb.in(3), usb.take(3), usb.read('USBEpIntSt')]).toEqual([[0, [7]], [1], 0]);
    usb.out(3, 0, [2]);
    for (const frame of [2, 3]) usb.device.startOfFrame(frame);
    expect([usb.in(3), usb.write({ USBCtrl: 13 }).read('USBRxPLen')]).toEqual([[0, []], 0x800]);
  });

  test('route their events by priority, behind EN_USB_INTS', () => {
    const usb = UsbBench.configured().write({ USBDevIntEn: EP_FAST | EP_SLOW, USBEpIntPri: 4, USBEpIntSet: 4 });
    expect([usb.read('USBDevIntSt'), usb.read('USBIntSt') & 3]).toEqual([EP_FAST, 1]);
    expect([2, 3].map((USBDevIntPri) => usb.write({ USBDevIntPri }).read('USBIntSt') & 3)).toEqual([2, 1]);
    expect([usb.interrupting, usb.write({ USBIntSt: 0 }).interrupting]).toEqual([true, false]);
    expect(usb.write({ USBEpIntClr: 4, USBDevIntClr: 0x3ff }).read('USBIntSt') & 3).toBe(0);
  });

  test('share 4 kB of RAM', () => {
    // 32 words of pointers, 2 × 17 for endpoint 0 and 2 × 257 for the next leave 444: two buffers of 221 and a header.
    const usb = UsbBench.configured().realise(6, 1023).realise(7, 884);
    expect([usb.read('USBDevIntSt'), usb.read('USBMaxPSize'), usb.mistakes]).toEqual([EP_RLZED, 884, []]);
    expect(usb.realise(7, 885).mistakes).toEqual(['usb-endpoint-ram']);
  });

  test('remark on packets that are too long or overwritten', () => {
    const usb = UsbBench.configured(4, 5);
    expect([usb.out(2, 0, counting(65)), usb.ask(0xfb)]).toEqual(['silent', 0x20]);
    usb.give(2, counting(65)).give(2, [1]).give(2, [2]);
    expect(usb.mistakes).toEqual(['usb-packet-too-long', 'usb-packet-too-long', 'usb-packet-overwritten']);
  });
});
