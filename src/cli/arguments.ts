import { parseArgs } from 'node:util';
import { InputError } from '../formats/input-error';
import { suggestion } from '../formats/nearest-name';
import { commandHelp, type Usage } from './help';

/** Takes the arguments after its name, and gives the exit status. */
export type Command = (args: string[]) => Promise<number>;

export class Arguments<Flag extends string> {
  readonly positionals: string[] = [];
  private readonly values = new Map<string, string[]>();

  constructor({ flags }: Usage<Flag>, args: string[]) {
    const names = Object.keys(flags) as Flag[];
    const options = Object.fromEntries(
      names.map((name) => [name, { type: flags[name].value ? 'string' : 'boolean' } as const]),
    );
    // Strict parsing would do the checks below, but with messages of several sentences.
    for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
      if (token.kind === 'positional') this.positionals.push(token.value);
      if (token.kind !== 'option') continue;
      const { name, rawName, value, inlineValue } = token;
      if (name === 'help' || name === 'h') {
        this.values.set('help', []);
        continue;
      }
      if (!Object.hasOwn(flags, name))
        throw unknownName(
          'option',
          rawName,
          [...names, 'help'].map((each) => `--${each}`),
        );
      const flag = flags[name as Flag];
      if (flag.value && (!value || (!inlineValue && value.startsWith('--')))) {
        throw new InputError(`${rawName} needs a value: ${rawName} ${flag.value}.`);
      }
      if (!flag.value && value !== undefined) throw new InputError(`${rawName} takes no value.`);
      if (this.values.has(name) && !flag.repeats) throw new InputError(`${rawName} is given twice.`);
      this.values.set(name, [...this.all(name as Flag), value ?? '']);
    }
  }

  has(flag: Flag | 'help'): boolean {
    return this.values.has(flag);
  }

  get(flag: Flag): string | undefined {
    return this.all(flag).at(0);
  }

  all(flag: Flag): string[] {
    return this.values.get(flag) ?? [];
  }
}

/** Makes a command that reads its arguments, and answers `--help`. */
export function command<Flag extends string>(
  usage: Usage<Flag>,
  action: (args: Arguments<Flag>) => Promise<number> | number,
): Command {
  return async (words) => {
    const args = new Arguments(usage, words);
    if (args.has('help')) {
      process.stdout.write(commandHelp(usage));
      return 0;
    }
    const extra = args.positionals.at(usage.mostArguments);
    if (extra !== undefined)
      throw new InputError(`"${extra}" is one argument too many for "lpc24xx ${usage.synopsis}".`);
    return action(args);
  };
}

export function unknownName(kind: string, name: string, known: string[]): InputError {
  return new InputError(`There is no ${kind} "${name}"; ${suggestion(name, known, 'see --help.')}`);
}
