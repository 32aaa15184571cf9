import { bitRange, valueOfField, type RegisterReading } from '../protocol/registers';
import { hex } from '../sim/notation';

const escaped = (text: string): string => text.replace(/[\\`*_[\]<>|]/g, '\\$&');

/** A register and its fields in Markdown. Of a register with many fields, only those that are not 0. */
export function registerTable({ block, facts, value }: RegisterReading): string {
  const { name, description, address, access, fields } = facts;
  const shown = fields.length > 16 ? fields.filter((field) => valueOfField(field, value) !== 0) : fields;
  const rows = shown.map((field) => {
    const own = valueOfField(field, value);
    const meaning = escaped(field.values?.[own] ?? field.description);
    return `| ${bitRange(field)} | \`${field.name}\` | ${own > 9 ? `${own} (${hex(own, 1)})` : own} | ${meaning} |`;
  });
  return [
    `**${escaped(name)}** = \`${hex(value)}\` (${value})\n`,
    `${escaped(description)}. ${block}, \`${hex(address)}\`, ${access}.\n`,
    ...(rows.length > 0 ? ['| Bits | Field | Value | |', '| --: | :-- | --: | :-- |', ...rows] : []),
    ...(shown.length < fields.length ? [`\nAll ${rows.length > 0 ? 'other ' : ''}fields are 0.`] : []),
  ].join('\n');
}
