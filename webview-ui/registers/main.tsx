import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { BlockFacts, RegisterFacts } from '../../src/protocol/registers';
import { listen, send } from '../shared/host';
import { Icon } from '../shared/icon';
import { showPanel, useQuery, type PanelProps } from '../shared/panel';
import { useSetting, withItem } from '../shared/settings';
import { Dropdown, IconButton, TextField } from '../shared/toolkit';
import { revealRow, Row, Tree } from '../shared/tree';
import { Block } from './block';
import { ClockTree } from './clock-tree';
import type { Radix } from './radix';
import { RegisterRow } from './register-row';
import { searchFor } from './search';
import { blockKey, type Sheet } from './sheet';
import { exportRegisters, readSnapshot, type Snapshot } from './snapshot';
import './style.css';

const RADIXES = [
  ['hex', 'Hex'],
  ['decimal', 'Dec'],
  ['binary', 'Bin'],
] as const;

function Pinned({ sheet, names }: { sheet: Sheet; names: readonly string[] }): VNode | null {
  const all = sheet.model.blocks.flatMap(({ registers }) => registers);
  const registers = names.flatMap((name) => all.find((each) => each.name === name) ?? []);
  if (registers.length === 0) return null;
  return (
    <section class="pinned">
      <Row name="Pinned" class="heading">
        <span class="block-name">Pinned</span>
      </Row>
      {registers.map((register) => (
        <RegisterRow key={register.name} sheet={sheet} register={register} />
      ))}
    </section>
  );
}

function Registers({ model, revealed, act }: PanelProps<'registers'>): VNode {
  const [search, setSearch] = useSetting('search', '');
  const [radix, setRadix] = useSetting<Radix>('radix', 'hex');
  const [open, setOpen] = useSetting<string[]>('open', []);
  const [pinned, setPinned] = useSetting<string[]>('pinned', []);
  const [onlyChanged, setOnlyChanged] = useSetting('onlyChanged', false);
  const [snapshot, setSnapshot] = useSetting<Snapshot | undefined>('snapshot', undefined);
  const [badFile, setBadFile] = useState<string>();
  useQuery<'registers'>({ open });

  const compareWith = (next: Snapshot | undefined): void => {
    setSnapshot(next);
    setOnlyChanged(next !== undefined);
    setBadFile(undefined);
  };
  useEffect(
    () =>
      listen('file', ({ name, text }) => {
        const read = readSnapshot(name, text);
        if (read) compareWith(read);
        else setBadFile(name);
      }),
    [],
  );
  useEffect(() => {
    if (!revealed) return;
    const { target } = revealed;
    const owner = model.blocks.find(({ registers }) => registers.some(({ name }) => name === target));
    const fold = owner?.registers.find(({ name }) => name === target)?.elementOf ?? target;
    setOpen([...new Set([...open, ...(owner ? [blockKey(owner.name), fold, target] : [blockKey(target)])])]);
    setSearch('');
    setOnlyChanged(false);
    revealRow(owner ? target : blockKey(target));
  }, [revealed]);

  const sheet: Sheet = {
    model,
    radix,
    act,
    comparing: snapshot !== undefined,
    referenceOf: ({ name, index }) => (snapshot ? snapshot.values[name] : model.before?.[index]),
    differs: (register) =>
      (sheet.referenceOf(register) ?? model.values[register.index]) !== model.values[register.index],
    isOpen: (key) => open.includes(key),
    toggle: (key) => setOpen(withItem(open, key)),
    isPinned: (name) => pinned.includes(name),
    togglePin: (name) => setPinned(withItem(pinned, name)),
  };
  const matches = searchFor(search);
  const filtered = search.trim() !== '' || onlyChanged;
  const find = (block: BlockFacts): RegisterFacts[] =>
    block.registers.filter((register) => matches(register, block) && (!onlyChanged || sheet.differs(register)));
  const blocks = model.blocks
    .map((block, n) => ({ block, state: model.states[n], found: filtered ? find(block) : undefined }))
    .filter(({ found }) => found?.length !== 0);
  const save = (): void =>
    send({ kind: 'saveFile', name: 'registers.json', bytes: new TextEncoder().encode(exportRegisters(model)) });
  const since = snapshot ? 'the export' : 'the last stop';

  return (
    <>
      <div class="toolbar">
        <TextField label="Search by name or address" icon="search" value={search} onInput={setSearch} />
        <Dropdown label="Number format" value={radix} options={RADIXES} onChange={setRadix} />
        <IconButton
          icon="filter"
          label={`Only what differs from ${since}`}
          pressed={onlyChanged}
          onClick={() => setOnlyChanged(!onlyChanged)}
        />
        <IconButton icon="save" label="Export" onClick={save} />
        <IconButton
          icon="diff"
          label="Compare with an export"
          onClick={() => send({ kind: 'readFile', extension: 'json' })}
        />
        <IconButton icon="collapse-all" label="Collapse all" onClick={() => setOpen([])} />
      </div>
      {(snapshot || badFile) && (
        <div class="banner">
          <Icon name={badFile ? 'warning' : 'diff'} />
          <span class="grow">
            {badFile ? `${badFile} is not an export of registers.` : `Compared with ${snapshot?.name}`}
          </span>
          <IconButton icon="close" label="Stop comparing" onClick={() => compareWith(undefined)} />
        </div>
      )}
      <Tree label="Registers">
        {!filtered && <Pinned sheet={sheet} names={pinned} />}
        {!filtered && <ClockTree sheet={sheet} />}
        {blocks.map((props) => (
          <Block key={props.block.name} sheet={sheet} {...props} />
        ))}
        {blocks.length === 0 && <div class="nothing">No register {search ? 'matches' : `differs from ${since}`}.</div>}
      </Tree>
    </>
  );
}

showPanel<'registers'>({
  icon: 'list-tree',
  purpose: 'Every peripheral register, with its fields and what they mean, shows here while firmware runs.',
  query: { open: [] },
  Body: Registers,
});
