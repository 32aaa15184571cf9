import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { describeFrame } from '../../src/formats/ethernet/describe';
import { parseIp, readPacket, readSegment, writePacket, writeSegment } from '../../src/formats/ethernet/ip';
import { bytes, EVERYONE, frame, OWN, Rig, RUNNING, sealed } from './rig';

const [FIN, SYN, RST, PSH, ACK] = [1, 2, 4, 8, 16];
const [FIRMWARE, ROUTER] = ['10.1.2.3', '10.1.2.1'];
const hex = (data: Uint8Array) => Buffer.from(data).toString('hex');

const arp = (sender: string, target: string) =>
  frame({
    to: EVERYONE,
    from: OWN,
    type: '0806',
    payload: `0001 0800 0604 0001 ${OWN} ${sender} 000000000000 ${target}`,
  });

function packet(protocol: number, payload: Uint8Array, to = ROUTER) {
  const ip = writePacket({ source: parseIp(FIRMWARE), destination: parseIp(to), protocol, payload });
  return frame({ to: '024c50430001', from: OWN, type: '0800', payload: hex(ip) });
}

const heard = (rig: Rig) => rig.take().map(({ data }) => describeFrame(data).summary);

test('ARP is answered for every address but that of the asker, which is learnt', () => {
  const rig = new Rig().send(arp('00000000', '0a010203')).send(arp('0a010203', '0a010203'));
  expect([heard(rig), rig.shows()[2].text]).toEqual([[], FIRMWARE]);
  expect(heard(rig.send(arp('0a010203', '0a010209')))).toEqual(['ARP 10.1.2.9 is at 02:4c:50:43:00:01']);
});

test('nothing that the firmware starts gets further than a ping nearby', () => {
  const rig = new Rig();
  const ping = bytes('0800 0000 0001 0005');
  expect(heard(rig.send(packet(1, ping, '10.9.9.9')))).toEqual(['Ping reply 5 10.9.9.9 → 10.1.2.3']);
  expect(heard(rig.send(packet(1, ping, '203.0.113.1')))).toEqual(['ICMP unreachable 10.1.2.1 → 10.1.2.3']);
  expect(heard(rig.send(packet(17, bytes('0400 0035 0008 0000'))))).toEqual(['ICMP unreachable 10.1.2.1 → 10.1.2.3']);
  const syn = bytes('0400 0050 00000001 00000000 5002 1000 0000 0000');
  expect(heard(rig.send(packet(6, syn, '203.0.113.1')))).toEqual(['TCP 203.0.113.1:80 → 10.1.2.3:1024 RST ACK']);
});

test('a wrong checksum is dropped and named', () => {
  const data = packet(1, bytes('0800 0000 0001 0005'));
  data[41]++;
  const rig = new Rig().send(data);
  expect([heard(rig), rig.remarks[0].message]).toEqual([[], expect.stringContaining('its ICMP checksum is wrong')]);
});

test("DHCP refuses another address than the board file's", () => {
  const request = (ip: string) => {
    const message = Buffer.concat([Buffer.concat([bytes('01010600')], 236), bytes(`63825363 350103 3204${ip} ff`)]);
    return packet(17, Buffer.concat([bytes('0044 0043 0102 0000'), message]), '255.255.255.255');
  };
  const rig = new Rig({ phy: { firmwareIp: '10.0.0.7' } }).send(request('0a000008')).send(request('0a000007'));
  expect(heard(rig)).toEqual(['DHCP Nak', 'DHCP Ack 10.0.0.7']);
});

test.each([
  ['a pause frame', { MAC1: 9, FlowControlCounter: 0xffff0000, Command: RUNNING | 0x100 }],
  ['back pressure', { Command: 0x303 }],
])('the network waits during %s', (_, values) => {
  const rig = new Rig().write(values).send(arp('0a010203', '0a010209')).run(0.01);
  expect(heard(rig).length).toBe(0);
  expect(heard(rig.write({ Command: rig.read('Command') & ~0x100 }).run(1e-3)).length).toBe(1);
});

test('any frame can be described and given to the network', () => {
  const { phy } = new Rig();
  const payloads = fc.tuple(fc.constantFrom(1, 6, 17, 99), fc.uint8Array({ minLength: 20, maxLength: 300 }));
  const frames = fc.oneof(
    fc.uint8Array({ maxLength: 80 }),
    fc
      .tuple(fc.constantFrom('0800', '0806', '8808'), fc.uint8Array())
      .map(([type, data]) => frame({ type, payload: hex(data) })),
    payloads.map(([protocol, data]) => packet(protocol, data.fill(0, 2, 4).fill(0, 6, 8).fill(0, 16, 18))),
  );
  const check = (data: Uint8Array) => {
    phy.network.receive(new Uint8Array(sealed(data)));
    expect(describeFrame(sealed(data)).summary).toMatch(/^.+$/);
  };
  fc.assert(fc.property(frames, check), { seed: 1, numRuns: 300 });
});

describe('TCP', () => {
  /** A connection whose firmware end is the test. Both ends' numbers count from the first byte of data. */
  function connect({ window = 4, start = 0xfffffffd } = {}) {
    const rig = new Rig({ slots: 5 }).send(arp('0a010203', '0a010203'));
    const { tcp } = rig.phy.network;
    const events: string[] = [];
    tcp.output.on((event) => events.push(event.kind === 'data' ? Buffer.from(event.data).toString() : event.kind));
    const segments = (seconds: number) =>
      rig
        .run(seconds)
        .take()
        .map(({ data }) => readSegment(readPacket(data.subarray(14)).payload));
    tcp.submit({ client: 0, kind: 'open', target: { port: 80 } });
    const [syn] = segments(1e-3);
    const hear = (seconds = 1e-3) =>
      segments(seconds).map(({ flags, sequence, acknowledged, data }) => [
        flags,
        (sequence - syn.sequence - 1) | 0,
        (acknowledged - start) | 0,
        Buffer.from(data).toString(),
      ]);
    const say = (flags: number, at: number, taken: number, text = '', room = window) => {
      const numbers = { sequence: start + at, acknowledged: syn.sequence + 1 + taken, flags, window: room, mss: 4 };
      rig.send(
        packet(
          6,
          writeSegment({ sourcePort: 80, destinationPort: syn.sourcePort, ...numbers, data: Buffer.from(text) }),
        ),
      );
      return hear();
    };
    const write = (text: string) => (
      tcp.submit({ client: 0, kind: 'data', data: new Uint8Array(Buffer.from(text)) }),
      hear()
    );
    expect(say(SYN | ACK, -1, 0)).toEqual([[ACK, 0, 0, '']]);
    return { rig, tcp, events, hear, say, write };
  }

  test('it keeps within the window and the segment size, and sends again after 200 ms, then 400', () => {
    const { hear, say, write } = connect();
    const first = [[PSH | ACK, 0, 0, 'abcd']];
    expect(write('abcdef')).toEqual(first);
    expect([hear(0.19), hear(0.02), hear(0.38), hear(0.02)]).toEqual([[], first, [], first]);
    expect(say(ACK, 0, 4)).toEqual([[PSH | ACK, 4, 0, 'ef']]);
    expect([say(ACK, 0, 6), hear(30)]).toEqual([[], []]);
  });

  test('a wide window takes several segments at once', () => {
    expect(
      connect({ window: 100 })
        .write('abcdefghi')
        .map(([, , , text]) => text),
    ).toEqual(['abcd', 'efgh', 'i']);
  });

  test('a closed window is probed for as long as the firmware answers', () => {
    const { hear, say, write, events } = connect({ window: 0 });
    expect(write('ab')).toEqual([]);
    for (let n = 0; n < 20; n++) expect([hear(1.6).at(-1), say(ACK, 0, 0)]).toEqual([[PSH | ACK, 0, 0, 'a'], []]);
    expect([say(ACK, 0, 0, '', 4), events]).toEqual([[[PSH | ACK, 0, 0, 'ab']], []]);
  });

  test('repeated, overlapping and early data give the stream once, across the wrap of the numbers', () => {
    const { say, events } = connect();
    const acknowledged = [
      [0, 'ab'],
      [0, 'ab'],
      [5, 'fg'],
      [1, 'bcde'],
      [5, 'fg'],
    ].map(([at, text]: any) => say(ACK, at, 0, text)[0][2]);
    expect([acknowledged, events.join('')]).toEqual([[2, 2, 2, 5, 7], 'abcdefg']);
  });

  test('a client that stops reading holds the firmware back', () => {
    const { tcp, say, hear, events } = connect();
    tcp.submit({ client: 0, kind: 'hold' });
    expect(say(ACK, 0, 0, 'ab')).toEqual([[ACK, 0, 0, '']]);
    tcp.submit({ client: 0, kind: 'release' });
    expect([hear().length, say(ACK, 0, 0, 'ab'), events]).toEqual([1, [[ACK, 0, 2, '']], ['ab']]);
  });

  test('each end closes by itself, and then the connection is gone', () => {
    const { tcp, say, hear, events } = connect();
    tcp.submit({ client: 0, kind: 'end' });
    expect(hear()).toEqual([[FIN | ACK, 0, 0, '']]);
    expect([say(FIN | ACK, 0, 1, 'bye'), events]).toEqual([[[ACK, 1, 4, '']], ['bye', 'end']]);
    expect(say(ACK, 4, 1, 'x')[0][0]).toBe(RST);
  });

  test('a pulled cable ends it with a reset and a remark', () => {
    const { rig, write, events } = connect();
    write('ab');
    rig.set('cable', 0).run(25);
    expect([events, rig.remarks[0].message]).toEqual([['reset'], expect.stringContaining('the PHY has no link')]);
  });

  test('firmware that has never spoken draws a hint to state its address', () => {
    const rig = new Rig();
    rig.phy.network.tcp.submit({ client: 0, kind: 'open', target: { port: 80 } });
    expect(rig.run(5).remarks[0].message).toContain('as in 192.168.0.100:80');
  });
});
