import { describe, expect, test } from 'vitest';
import { askGdb, TOOLS } from '../../dwarf/builds';
import { needs } from '../../support/toolchain';
import { C_FILES, contextOf, CPP_FILES, elfOf, show } from '../values/still-target';

const IN_C = [
  'tiny * byte',
  'word + 3',
  'negative / 7 + negative % 7',
  'least >> 60',
  'most / 3',
  'tenth < third',
  'level',
  'level + 1 == MIDDLE',
  '(enum level)300',
  'flags.ready + flags.mode',
  'flags.delta * 2',
  'flags.wide + 1',
  'frame',
  'path',
  'path[1].y + (path + 2)->x',
  '*path',
  'first.next->number',
  'first.next->bytes[2] + 0',
  'first.next->next == 0',
  '((node_t *)&last)->level',
  '*(struct point *)anything',
  'grid[1]',
  '**grid + (*row)[2] + cell[-1]',
  'cell',
  'cell + 1',
  '&grid[1][2] - *grid',
  '&path[1].y',
  '(char)greeting[1]',
  '*(unsigned short *)&word',
  'sizeof grid / sizeof *grid',
  'sizeof(struct frame) + sizeof(node_t) + sizeof(uint8_t [5])',
  'yes ? corner : path[0]',
  'none && *none',
  "'other.c'::own * 10 + 'globals.c'::own",
  'main::calls',
];
const IN_CPP = [
  'count * 10 + io::count',
  '::count',
  'port.id + port.count + port.opened',
  'io::Port::limit',
  'port.mode == io::Mode::Busy ? 1 : 2',
  'device->id',
  '((io::Port *)named)->count',
  '(io::Named *)&port',
  'ring.slots',
  'alias + 1',
  'sizeof(io::Port)',
];

/** GDB puts a type before a pointer, and writes addresses in lower case without leading zeros. */
const comparable = (text: string) =>
  text.replace(/^\(.*\*\) /, '').replace(/0x[\da-f]+/gi, (digits) => `0x${Number(digits).toString(16)}`);

describe.runIf(needs(...TOOLS)).each(['gcc -O0', 'clang -O0'])('%s', (command) => {
  test.each([
    ['c', C_FILES, IN_C],
    ['c++', CPP_FILES, IN_CPP],
  ])('expressions in %s print as in GDB', (language, files, texts) => {
    const elf = elfOf(files, command);
    const theirs = askGdb(elf, [`set language ${language}`, ...texts.map((text) => `output ${text}`)]).slice(1);
    const context = contextOf(elf);
    expect(texts.map((text) => `${text}: ${comparable(show(context, text))}`)).toEqual(
      texts.map((text, i) => `${text}: ${comparable(theirs[i])}`),
    );
  });
});
