import type { VNode } from 'preact';
import { BUFFER_DEPTHS, type BufferChoice } from '../../src/protocol/lcd';
import { Dropdown, TextField } from '../shared/toolkit';

const AS_LCD = 'As LCD';

/** Chooses the memory to show in place of the controller's picture. */
export function BufferBar({ buffer, onChange }: { buffer: BufferChoice; onChange(buffer: BufferChoice): void }): VNode {
  const side = (label: string, key: 'width' | 'height'): VNode => (
    <TextField
      label={label}
      size={3}
      value={String(buffer[key] ?? '')}
      onChange={(text) => onChange({ ...buffer, [key]: text.trim() === '' ? undefined : Number(text) || 0 })}
    />
  );
  return (
    <div class="toolbar">
      <TextField
        label="Address or expression"
        value={buffer.address}
        onChange={(address) => onChange({ ...buffer, address })}
      />
      {side('Width', 'width')}
      {side('Height', 'height')}
      <Dropdown
        label="Pixel format"
        value={buffer.depth ?? AS_LCD}
        options={[AS_LCD, ...BUFFER_DEPTHS]}
        onChange={(depth) => onChange({ ...buffer, depth: depth === AS_LCD ? undefined : depth })}
      />
    </div>
  );
}
