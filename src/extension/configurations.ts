import { basename, dirname, isAbsolute, relative } from 'node:path';
import * as vscode from 'vscode';
import { IMAGE_EXTENSIONS, isImageName, likelyImages } from './images';
import { DEBUG_TYPE } from './runs';

const MOST_FILES = 500;
const ANY_CASE = IMAGE_EXTENSIONS.flatMap((extension) => [extension, extension.toUpperCase()]);

type Folder = vscode.WorkspaceFolder | undefined;

async function findImages(folder: Folder): Promise<string[]> {
  if (!folder) return [];
  const pattern = new vscode.RelativePattern(folder, `**/*.{${ANY_CASE.join(',')}}`);
  const files = await vscode.workspace.findFiles(pattern, '**/{node_modules,CMakeFiles,.git}/**', MOST_FILES);
  return likelyImages(files.map(({ fsPath }) => fsPath));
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
  const filters = { Firmware: ANY_CASE, 'All files': ['*'] };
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
    label: '$(lightbulb) Open the example',
    choose: async () => void vscode.commands.executeCommand('lpc24xx.openExample'),
  };
  const picked = await (images.length > 0
    ? vscode.window.showQuickPick(items, { placeHolder: 'Which firmware? The newest is first.' })
    : vscode.window.showQuickPick([...items, example], { placeHolder: 'No firmware image was found. Build one, or:' }));
  return picked?.choose();
}

async function debugImage(uri: vscode.Uri | undefined): Promise<void> {
  const path = uri?.fsPath ?? (await chooseImage(vscode.workspace.workspaceFolders?.[0]));
  if (path === undefined) return;
  await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(vscode.Uri.file(path)), configurationFor(path));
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

  resolveDebugConfigurationWithSubstitutedVariables(folder, configuration) {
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
