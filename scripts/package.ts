import { script } from './commands';
import { buildVsix } from './vsix';

script(async () => {
  await buildVsix();
});
