import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { PinRow } from '../../src/protocol/pins';
import { Icon } from '../shared/icon';
import { Link } from '../shared/links';
import { showPanel, type PanelProps } from '../shared/panel';
import { useSetting, withItem } from '../shared/settings';
import { Dropdown, IconButton, TextField } from '../shared/toolkit';
import { revealRow, Row, Tree } from '../shared/tree';
import { isInUse } from './appearance';
import { PackageDrawing } from './package-drawing';
import { Pin } from './pin-row';
import './style.css';

const ALL = 'All pins';
const IN_USE = 'In use';
const PORTS = [0, 1, 2, 3, 4];

/** A block's filter shows the pins that it has and those that it could have. Every pin could be GPIO. */
function passes(pin: PinRow, filter: string): boolean {
  if (filter === ALL) return true;
  if (filter === IN_USE) return isInUse(pin);
  return filter === 'GPIO' ? pin.selected === 0 : pin.functions.some(({ block }) => block === filter);
}

function matches({ name, position, functions }: PinRow, search: string): boolean {
  const wanted = search.trim().toUpperCase();
  return name.includes(wanted) || position === wanted || functions.some((each) => each.name.includes(wanted));
}

function Pins({ model, revealed, act }: PanelProps<'pins'>): VNode {
  const [search, setSearch] = useSetting('search', '');
  const [filter, setFilter] = useSetting('filter', ALL);
  const [drawn, setDrawn] = useSetting('drawn', true);
  const [closed, setClosed] = useSetting<number[]>('closed', []);
  const [selected, setSelected] = useSetting<string | undefined>('selected', undefined);
  const blocks = new Set(model.pins.flatMap(({ functions }) => functions.flatMap(({ block }) => block || [])));
  const filters = [ALL, IN_USE, ...[...blocks].sort()];
  const inForce = filters.includes(filter) ? filter : ALL;
  const shown = model.pins.filter((pin) => passes(pin, inForce) && matches(pin, search));

  const reveal = (target: string): void => {
    const pin = model.pins.find(({ name }) => name === target);
    if (!pin || !shown.includes(pin)) {
      setSearch('');
      setFilter(blocks.has(target) ? target : ALL);
    }
    setClosed(pin ? withItem(closed, pin.port, false) : []);
    setSelected(pin?.name);
    if (pin) revealRow(target);
  };
  useEffect(() => revealed && reveal(revealed.target), [revealed]);

  const port = (number: number): VNode | false => {
    const pins = shown.filter((pin) => pin.port === number);
    const open = !closed.includes(number);
    return (
      pins.length > 0 && (
        <section key={number}>
          <Row name={`Port ${number}`} class="heading" open={open} onToggle={() => setClosed(withItem(closed, number))}>
            <b>Port {number}</b>
            <span class="dim">
              {pins.filter(isInUse).length} of {pins.length} in use
            </span>
          </Row>
          {open &&
            pins.map((pin) => (
              <Pin
                key={pin.name}
                pin={pin}
                open={pin.name === selected}
                onToggle={() => setSelected(pin.name === selected ? undefined : pin.name)}
                onDrive={(drive) => act({ pin: pin.name, drive })}
              />
            ))}
        </section>
      )
    );
  };

  return (
    <>
      <div class="toolbar">
        <TextField label="Pin or function" icon="search" value={search} onInput={setSearch} />
        <Dropdown label="Peripheral" value={inForce} options={filters} onChange={setFilter} />
        <IconButton icon="chip" label="Package drawing" pressed={drawn} onClick={() => setDrawn(!drawn)} />
      </div>
      <div class="problems">
        {model.problems.map(({ text, target }) => (
          <div class="banner warning">
            <Icon name="warning" />
            <span>
              {text} <Link onClick={() => reveal(target)}>Show</Link>
            </span>
          </div>
        ))}
      </div>
      <div class="split">
        {drawn && <PackageDrawing model={model} shown={shown} selected={selected} onSelect={reveal} />}
        <Tree label="Pins">
          {PORTS.map(port)}
          {shown.length === 0 && <div class="nothing">No pin matches.</div>}
        </Tree>
      </div>
    </>
  );
}

showPanel<'pins'>({
  icon: 'circuit-board',
  purpose: "Each pin's function, pull resistor and level shows here while firmware runs, and you can drive the inputs.",
  query: null,
  Body: Pins,
});
