// Brings package.json into line with the launch settings, the list of panels and the walkthrough.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withGeneratedParts } from './manifest';
import { ROOT } from './project';

const path = join(ROOT, 'package.json');
writeFileSync(path, `${JSON.stringify(withGeneratedParts(JSON.parse(readFileSync(path, 'utf8'))), null, 2)}\n`);
