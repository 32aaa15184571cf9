/** Writes the JSON Schema of board files. A test fails when the committed one is out of date. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { boardJsonSchema } from '../src/machine/boards/schema';
import { ROOT } from './project';

writeFileSync(join(ROOT, 'media/board.schema.json'), `${JSON.stringify(boardJsonSchema(), null, 2)}\n`);
