import type { VNode } from 'preact';
import { bitRange, valueOfField, type FieldFacts, type RegisterFacts } from '../../src/protocol/registers';
import { Editable } from '../shared/editable';
import { Row } from '../shared/tree';
import { formatValue, parseValue } from './radix';
import type { Sheet } from './sheet';

const WRITE_RULES: Readonly<Record<FieldFacts['write'], string>> = {
  plain: '',
  never: 'Read-only.',
  oneToClear: 'Writing 1 clears it.',
  zeroToClear: 'Writing 0 clears it.',
  setOnly: 'Writing 0 does nothing.',
  trigger: 'Writing 1 acts once.',
};

export function FieldRow({
  sheet,
  register,
  field,
}: {
  sheet: Sheet;
  register: RegisterFacts;
  field: FieldFacts;
}): VNode {
  const { name, lsb, width, values, description } = field;
  const whole = sheet.model.values[register.index];
  const value = valueOfField(field, whole);
  const changed = value !== valueOfField(field, sheet.referenceOf(register) ?? whole);
  const writable = register.access !== 'read-only' && field.write !== 'never';
  const edit = (next: number): void =>
    sheet.act({ kind: 'edit', register: register.name, mask: (-1 >>> (32 - width)) << lsb, value: next << lsb });
  const tip = `${description}. Reset value ${valueOfField(field, register.reset)}. ${WRITE_RULES[field.write]}`.trim();
  return (
    <Row name={`${register.name}.${name}`} class="field">
      <span class="name mono" title={tip}>
        <span class="bits dim">{bitRange(field)}</span>
        {name}
      </span>
      <Editable
        label={name}
        text={formatValue(value, width, sheet.radix)}
        class={changed ? 'changed' : undefined}
        onEdit={writable ? (text) => parseValue(text, width, edit) : undefined}
      />
      {values && writable && (
        <select
          class="meaning"
          aria-label={`Meaning of ${name}`}
          value={value}
          onChange={({ currentTarget }) => edit(Number(currentTarget.value))}
        >
          {!(value in values) && <option value={value}>…</option>}
          {Object.entries(values).map(([each, meaning]) => (
            <option value={each}>{meaning}</option>
          ))}
        </select>
      )}
      {values && !writable && <span class="meaning">{values[value]}</span>}
      <span class="dim grow" title={tip}>
        {description}
      </span>
    </Row>
  );
}
