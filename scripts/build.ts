import { buildBundles } from './bundles';
import { script } from './commands';
import { ROOT } from './project';

script((parts) => buildBundles(ROOT, parts));
