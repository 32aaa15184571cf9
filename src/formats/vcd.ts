/** A `wire` is 0 or 1. All else is a `real`, since sigrok 0.5 stops reading at a vector. */
export interface VcdVariable {
  readonly scope: string;
  readonly name: string;
  readonly type: 'wire' | 'real';
}

/** Printable ASCII, less `$`, which begins a keyword, and `#`, which begins a time. */
const FIRST_CODE = '%'.charCodeAt(0);
const CODES = '~'.charCodeAt(0) - FIRST_CODE + 1;

function codeOf(index: number): string {
  return String.fromCharCode(FIRST_CODE + (index % CODES)) + (index < CODES ? '' : codeOf(Math.floor(index / CODES)));
}

/** Readers split at white space, take a dot for a scope and brackets for a bit range. */
function identifier(name: string): string {
  return name.replace(/\W+/g, '_').replace(/(?<=.)_$/, '');
}

/** The text of a value change dump (IEEE 1364) in nanoseconds, piece by piece. Variables go by their index. */
export class VcdEncoder {
  private readonly codes: readonly string[];
  private time = -1;

  constructor(private readonly variables: readonly VcdVariable[]) {
    this.codes = variables.map((_, index) => codeOf(index));
  }

  /** Declares the variables of `indices`, by default all. */
  header(indices: readonly number[] = [...this.variables.keys()]): string {
    const lines = ['$version LPC24xx emulator $end', '$timescale 1 ns $end'];
    for (const scope of new Set(indices.map((index) => this.variables[index].scope))) {
      const taken = new Set<string>();
      lines.push(`$scope module ${identifier(scope)} $end`);
      for (const index of indices.filter((each) => this.variables[each].scope === scope)) {
        const { name, type } = this.variables[index];
        let unique = identifier(name);
        while (taken.has(unique)) unique += '_';
        taken.add(unique);
        lines.push(`$var ${type} ${type === 'wire' ? 1 : 64} ${this.codes[index]} ${unique} $end`);
      }
      lines.push('$upscope $end');
    }
    return `${lines.join('\n')}\n$enddefinitions $end\n`;
  }

  /** Moves on to a time. One that has passed counts as the present. */
  at(time: number): string {
    if (time <= this.time) return '';
    this.time = time;
    return `#${time}\n`;
  }

  /** A real cannot be unknown, and keeps its value. */
  unknown(index: number): string {
    return this.variables[index].type === 'wire' ? `x${this.codes[index]}\n` : '';
  }

  value(index: number, value: number): string {
    return this.variables[index].type === 'wire'
      ? `${value}${this.codes[index]}\n`
      : `r${value} ${this.codes[index]}\n`;
  }
}
