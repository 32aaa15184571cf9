import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { BUSES, type Bus, type TrafficRow } from '../../src/protocol/traffic';
import { Icon } from '../shared/icon';
import { Link, PanelLink } from '../shared/links';
import { Empty, showPanel, useQuery, type PanelProps } from '../shared/panel';
import { Readings } from '../shared/readings';
import { useSetting } from '../shared/settings';
import { Button, Dropdown, IconButton, TextField } from '../shared/toolkit';
import { Tree } from '../shared/tree';
import { Entry } from './entry';
import './style.css';

const ALL = 'All buses';
/** In pixels: scrolling further than this from the end holds the list. */
const NEAR_END = 10;

const count = (number: number): string => number.toLocaleString('en-US');

function CanSender({ onSend }: { onSend(frame: string): void }): VNode {
  const [frame, setFrame] = useSetting('frame', '');
  return (
    <div class="toolbar sender">
      <span class="field" onKeyDown={({ key }) => key === 'Enter' && onSend(frame)}>
        <TextField label="CAN frame" placeholder="CAN frame, such as 123#DEADBEEF" value={frame} onInput={setFrame} />
      </span>
      <Button onClick={() => onSend(frame)}>Send</Button>
    </div>
  );
}

function UsbDevice({ model: { usbDevice } }: Pick<PanelProps<'traffic'>, 'model'>): VNode {
  const [open, setOpen] = useSetting('usb', false);
  const facts = usbDevice.filter(({ name }) => name === 'product' || name === 'status').map(({ text }) => text);
  return (
    <div class="usb">
      <button class="row" aria-expanded={open} onClick={() => setOpen(!open)}>
        <Icon name={open ? 'chevron-down' : 'chevron-right'} />
        <b>USB device</b>
        <span class="grow dim">{facts.reverse().join(', ')}</span>
      </button>
      {open && (
        <div class="details">
          <Readings readings={usbDevice} />
        </div>
      )}
    </div>
  );
}

function Traffic({ model, run, revealed, act }: PanelProps<'traffic'>): VNode {
  const { earlier, later, kept, dropped, missed, lastStop = Infinity, details } = model;
  const [bus, setBus] = useSetting<Bus | typeof ALL>('bus', ALL);
  const [search, setSearch] = useSetting('search', '');
  const [until, setUntil] = useState<number>();
  const [open, setOpen] = useState<number>();
  useQuery<'traffic'>({ bus: bus === ALL ? undefined : bus, search, until, open });
  const rows = Object.values(model.rows);
  const [first, last] = [rows.at(0)?.number, rows.at(-1)?.number];

  const follow = (): void => {
    setUntil(undefined);
    setOpen(undefined);
  };
  const hold = (): void => setUntil(until ?? last);
  useEffect(follow, [bus, search, kept === 0]);
  useEffect(() => revealed && setBus(BUSES.find((each) => each === revealed.target) ?? ALL), [revealed]);

  const list = useRef<HTMLDivElement>(null);
  const end = useRef(0);
  const toEnd = (): void => {
    const tree = list.current?.querySelector('.tree');
    if (!tree) return;
    tree.scrollTop = tree.scrollHeight;
    end.current = tree.scrollTop;
  };
  useLayoutEffect(() => (until === undefined ? toEnd() : undefined));
  // A list that is made shorter keeps its top in place.
  useLayoutEffect(() => {
    if (!list.current || until !== undefined) return undefined;
    const observer = new ResizeObserver(toEnd);
    observer.observe(list.current);
    return () => observer.disconnect();
  }, [kept === 0, until]);
  // An earlier page ends where the one before it began.
  useLayoutEffect(() => (last === until && open === undefined ? toEnd() : undefined), [last]);
  const onScroll = ({ target }: Event): void => {
    const { scrollTop, scrollHeight, clientHeight } = target as HTMLElement;
    if (scrollTop < Math.min(end.current, scrollHeight - clientHeight) - NEAR_END) hold();
  };

  const entry = (row: TrafficRow): VNode => (
    <Entry
      key={row.number}
      row={row}
      fresh={run === 'stopped' && row.number > lastStop}
      details={details?.number === row.number ? details : undefined}
      onToggle={() => {
        hold();
        setOpen(row.number === open ? undefined : row.number);
      }}
    />
  );
  const showEarlier = (): void => {
    setOpen(undefined);
    setUntil(first);
  };

  return (
    <>
      <div class="toolbar">
        <TextField
          label="Filter"
          placeholder="Filter, such as 192.168 -arp"
          icon="search"
          value={search}
          onInput={setSearch}
        />
        <Dropdown label="Bus" value={bus} options={[ALL, ...BUSES]} onChange={setBus} />
        <IconButton
          icon="fold-down"
          label="Follow the newest"
          pressed={until === undefined}
          onClick={until === undefined ? hold : follow}
        />
        <IconButton icon="clear-all" label="Clear" onClick={() => act({ kind: 'clear' })} />
      </div>
      {model.usbDevice.length > 0 && (bus === ALL || bus === 'USB') && <UsbDevice model={model} />}
      {kept === 0 ? (
        <Empty
          icon="arrow-swap"
          text="No traffic yet. Ethernet and CAN frames and USB transfers are listed as they happen."
        >
          <PanelLink panel="board">Cables and plugs</PanelLink>
        </Empty>
      ) : (
        <div class="list" ref={list} onScrollCapture={onScroll}>
          <Tree label="Traffic">
            <div class="row columns" aria-hidden>
              <span />
              <span class="time">Seconds</span>
              <span class="bus wide">Bus</span>
              <span class="way" />
              <span class="grow">Summary</span>
              <span class="length wider">Bytes</span>
            </div>
            {earlier > 0 && (
              <div class="nothing">
                <Link onClick={showEarlier}>{count(earlier)} earlier</Link>
              </div>
            )}
            {earlier === 0 && dropped > 0 && <div class="nothing">The first {count(dropped)} are no longer kept.</div>}
            {rows.map(entry)}
            {rows.length + later === 0 && <div class="nothing">None of {count(kept)} matches.</div>}
          </Tree>
        </div>
      )}
      {missed && (
        <div class="nothing">
          Traffic between {missed.from.toFixed(3)} s and {missed.to.toFixed(3)} s is incomplete, since the panel was
          hidden.
        </div>
      )}
      {later > 0 && (
        <div class="banner later">
          <span>
            {count(later)} newer. <Link onClick={follow}>Follow the newest</Link>
          </span>
        </div>
      )}
      {model.sendsCan && (bus === ALL || bus === 'CAN') && (
        <CanSender onSend={(frame) => act({ kind: 'sendCan', frame })} />
      )}
    </>
  );
}

showPanel<'traffic'>({
  icon: 'arrow-swap',
  purpose: 'Ethernet and CAN frames and USB transfers show here, decoded, while firmware runs.',
  query: {},
  Body: Traffic,
});
