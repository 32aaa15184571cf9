import { z } from 'zod';
import { launchSchema } from '../src/dap/launch-settings';
import { IMAGE_EXTENSIONS } from '../src/extension/images';
import { showCommandOf, viewTypeOf } from '../src/extension/panels/names';
import { PANEL_IDS, PANEL_TITLES } from '../src/protocol/panels';

interface Command {
  readonly command: string;
  readonly title: string;
  readonly category?: string;
}

/** What this script needs of package.json. */
export interface Manifest {
  activationEvents: string[];
  contributes: {
    commands: Command[];
    menus: Record<string, object[]>;
    debuggers: { configurationAttributes: object }[];
  };
}

/** A copy of the manifest, with the parts that follow from the source made afresh. */
export function withGeneratedParts(original: Manifest): Manifest {
  const manifest = structuredClone(original);
  const { contributes } = manifest;

  const { properties } = z.toJSONSchema(launchSchema, { io: 'input', target: 'draft-7' });
  contributes.debuggers[0].configurationAttributes = { launch: { properties } };

  const shows = PANEL_IDS.map((id) => ({
    command: showCommandOf(id),
    title: `Show ${PANEL_TITLES[id]}`,
    category: 'LPC24xx',
  }));
  const others = contributes.commands.filter(({ command }) => !shows.some((show) => show.command === command));
  contributes.commands = [...shows, ...others];
  manifest.activationEvents = [
    ...manifest.activationEvents.filter((event) => !event.startsWith('onWebviewPanel:')),
    ...PANEL_IDS.map((id) => `onWebviewPanel:${viewTypeOf(id)}`),
  ];

  const when = `resourceExtname =~ /^\\.(${IMAGE_EXTENSIONS.join('|')})$/i`;
  for (const menu of ['explorer/context', 'editor/title/context']) {
    contributes.menus[menu] = [{ command: 'lpc24xx.debugImage', when, group: 'navigation@90' }];
  }
  return manifest;
}
