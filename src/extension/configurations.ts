import { basename, dirname, isAbsolute, relative } from 'node:path';
import * as vscode from 'vscode';
import { PANEL_IDS } from '../protocol/panels';
import {
  BUILD_SIGNS,
  ELF_EXTENSIONS,
  IMAGE_EXTENSIONS,
  isImageName,
  likelyImages,
  PLAIN_EXTENSIONS,
  whyNoImage,
} from './images';
import { showCommandOf } from './panels/names';
import { DEBUG_TYPE, HEADLESS } from './runs';

const MOST_FILES = 500;
const NOT_BUILDS = '{node_modules,CMakeFiles,.git}';

type Folder = vscode.WorkspaceFolder | undefined;

const inAnyCase = (extensions: readonly string[]): string[] => extensions.flatMap((each) => [each, each.toUpperCase()]);
const endingIn = (extensions: readonly string[]): string => `*.{${inAnyCase(extensions).join(',')}}`;

async function findFiles(folder: Folder, name: string, without = `**/${NOT_BUILDS}/**`): Promise<string[]> {
  if (!folder) return [];
  const files = await vscode.workspace.findFiles(new vscode.RelativePattern(folder, `**/${name}`), without, MOST_FILES);
  return files.map(({ fsPath }) => fsPath);
}

/** Each kind has a search of its own, so that a folder full of pictures in .bin files cannot crowd out the ELF. */
async function findImages(folder: Folder): Promise<string[]> {
  const found = await Promise.all([
    findFiles(folder, endingIn(ELF_EXTENSIONS)),
    // CMake gives an executable no extension unless it is told to.
    findFiles(folder, '*', '**/{*.*,node_modules,CMakeFiles}'),
    findFiles(folder, endingIn(PLAIN_EXTENSIONS)),
  ]);
  return likelyImages(found.flat());
}

function configurationFor(executable: string): vscode.DebugConfiguration {
  return { type: DEBUG_TYPE, request: 'launch', name: basename(executable), executable };
}

/** As a launch.json should have them, with paths that hold on another machine. */
async function configurationsIn(folder: Folder): Promise<vscode.DebugConfiguration[]> {
  const inFolder = (path: string): string => relative(folder?.uri.fsPath ?? '', path).replaceAll('\\', '/');
  return (await findImages(folder)).map((path) => configurationFor(`\${workspaceFolder}/${inFolder(path)}`));
}

async function browseForImage(folder: Folder): Promise<string | undefined> {
  const filters = { Firmware: inAnyCase(IMAGE_EXTENSIONS), 'All files': ['*'] };
  return (await vscode.window.showOpenDialog({ defaultUri: folder?.uri, openLabel: 'Debug', filters }))?.[0].fsPath;
}

function imageInEditor(): string | undefined {
  const { uri } = (vscode.window.tabGroups.activeTabGroup.activeTab?.input ?? {}) as { uri?: vscode.Uri };
  return uri && isImageName(uri.fsPath) ? uri.fsPath : undefined;
}

/** The image in the editor, or the folder's only one. Otherwise the user chooses. */
async function chooseImage(folder: Folder): Promise<string | undefined> {
  const shown = imageInEditor();
  const images = shown ? [shown] : await findImages(folder);
  if (images.length === 1) return images[0];
  const items = [
    ...images.map((path) => ({
      label: basename(path),
      description: dirname(vscode.workspace.asRelativePath(path)).replace(/^\.$/, ''),
      choose: async () => path,
    })),
    { label: '$(folder-opened) Choose a file…', choose: () => browseForImage(folder) },
  ];
  const example = {
    label: '$(lightbulb) Open an example',
    choose: async () => void vscode.commands.executeCommand('lpc24xx.openExample'),
  };
  if (images.length > 0) {
    return (
      await vscode.window.showQuickPick(items, { placeHolder: 'Which firmware? The newest is first.' })
    )?.choose();
  }
  const placeHolder = whyNoImage((await Promise.all(BUILD_SIGNS.map((name) => findFiles(folder, name)))).flat());
  return (
    await vscode.window.showQuickPick([...items, example], { title: 'No firmware image was found', placeHolder })
  )?.choose();
}

async function debugImage(uri: vscode.Uri | undefined): Promise<void> {
  const path = uri?.fsPath ?? (await chooseImage(vscode.workspace.workspaceFolders?.[0]));
  if (path === undefined) return;
  await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(vscode.Uri.file(path)), configurationFor(path));
}

/** This is done before the session starts, or its first source file could open where a panel is being placed. */
async function openPanels(folder: Folder): Promise<void> {
  const wanted = vscode.workspace.getConfiguration(DEBUG_TYPE, folder).get('openPanels');
  for (const id of Array.isArray(wanted) ? wanted : []) {
    if (PANEL_IDS.includes(id)) await vscode.commands.executeCommand(showCommandOf(id));
  }
}

const provider: vscode.DebugConfigurationProvider = {
  async provideDebugConfigurations(folder) {
    const found = await configurationsIn(folder);
    return found.length > 0 ? found : [configurationFor('${workspaceFolder}/firmware.elf')];
  },

  async resolveDebugConfiguration(folder, configuration) {
    // With no launch.json, F5 gives an empty configuration.
    if (configuration.request) return configuration;
    const image = await chooseImage(folder);
    return image === undefined ? undefined : { ...configuration, ...configurationFor(image) };
  },

  async resolveDebugConfigurationWithSubstitutedVariables(folder, configuration) {
    if (!configuration[HEADLESS]) await openPanels(folder);
    const { cwd = '.' } = configuration;
    if (!folder || typeof cwd !== 'string' || isAbsolute(cwd)) return configuration;
    return { ...configuration, cwd: vscode.Uri.joinPath(folder.uri, cwd).fsPath };
  },
};

export function registerConfigurations({ subscriptions }: vscode.ExtensionContext): void {
  const { Dynamic } = vscode.DebugConfigurationProviderTriggerKind;
  subscriptions.push(
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, provider),
    vscode.debug.registerDebugConfigurationProvider(
      DEBUG_TYPE,
      { provideDebugConfigurations: configurationsIn },
      Dynamic,
    ),
    vscode.commands.registerCommand('lpc24xx.debugImage', debugImage),
  );
}
