import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Engine } from '../../src/cpu/cpu';
import { formatLcov } from '../../src/formats/lcov';
import { scratchFolder } from '../support/cli';
import { compile, needs, runTool, type Build } from '../support/toolchain';
import { open } from './open';

async function cover(build: Build, engine?: Engine) {
  const { machine, measurements } = await open(compile(build), { engine });
  measurements.startCoverage();
  machine.runFor(2);
  return measurements.coverage()!.files.find(({ path }) => /main\.\w+$/.test(path))!;
}

const PROGRAM = `
int unused(int x) {
  return x + 1;
}
int classify(int x) {
  if (x < 0)
    return -1;
  if (x == 9000 || x == 20000)
    return 7;
  return x & 1;
}
int main(void) {
  int sum = 0;
  for (int i = 0; i < 10000; i++)
    sum += classify(i);
  if (sum == 0)
    sum = unused(sum);
  return sum == 0;
}`;

describe.runIf(needs('arm-none-eabi-gcc'))('coverage', () => {
  test.runIf(needs('gcc', 'gcov')).each(['-marm', '-mthumb'])('agrees with gcov on the host (%s)', async (set) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'main.c'), PROGRAM);
    runTool('gcc', ['--coverage', 'main.c', '-o', 'main'], { cwd });
    runTool(join(cwd, 'main'), [], { cwd });
    const [theirs] = JSON.parse(runTool('gcov', ['-b', '--json-format', '--stdout', 'main.c'], { cwd })).files;
    const ours = await cover({ sources: { 'main.c': PROGRAM }, flags: ['-O0', set] });

    const ran = new Map(ours.lines.map(({ line, ran }) => [line, ran]));
    for (const { line_number: line, count, branches } of theirs.lines) {
      expect([line, ran.get(line)]).toEqual([line, count > 0]);
      // The last line's comparison is a value: the host computes it, and ARM code has a condition for it.
      if (line === 18) continue;
      const ways = ours.decisions.filter((each) => each.line === line).flatMap(({ held, failed }) => [held, failed]);
      expect([line, ways.sort()]).toEqual([line, branches.map((branch: any) => branch.count > 0).sort()]);
    }
    const functions = theirs.functions.map((each: any) => [each.name, each.start_line, each.execution_count > 0]);
    expect(ours.functions.map(({ name, line, ran }) => [name, line, ran]).sort()).toEqual(functions.sort());
  });

  test('conditional instructions after one comparison are one decision, and a skipped one has not run', async () => {
    const source = [
      ...['.section .vectors, "ax"', '.global _start', '_start: mov r0, #1'],
      ...['cmp r0, #1', 'moveq r1, #2', 'addeq r1, #2', 'movne r1, #3', 'bgt 2f'],
      ...['1: b 1b', '2: cmp r0, #2', 'beq 1b', '.word 0x0a000000'],
    ];
    const { lines, decisions } = await cover({ sources: { 'main.s': source.join('\n') }, bare: true });
    expect(lines.filter(({ ran }) => ran).map(({ line }) => line)).toEqual([3, 4, 5, 6, 8, 9]);
    expect(lines.filter(({ ran }) => !ran).map(({ line }) => line)).toEqual([7, 10, 11]);
    expect(decisions).toEqual([
      { line: 4, condition: 'eq', held: true, failed: false },
      { line: 8, condition: 'gt', held: false, failed: true },
      { line: 11, condition: 'eq', held: false, failed: false },
    ]);
  });

  test('translated code misses no path that is first taken late', async () => {
    const build = { sources: { 'main.c': PROGRAM }, flags: ['-O1', '-fno-inline'] };
    expect(await cover(build, 'translator')).toEqual(await cover(build, 'interpreter'));
  });

  test.runIf(needs('genhtml'))('genhtml accepts the file, with overloads and templates', async () => {
    const source = `
      template <int A, int B> int sum() { return A + B; }
      int pick(int x) { return x ? 1 : 2; }
      int pick(char x) { return x; }
      int main() { return sum<1, 2>() + sum<1, 3>() + pick(1); }`;
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'lcov.info'), formatLcov([await cover({ sources: { 'main.cpp': source } })]));
    const summary = runTool('genhtml', ['--branch-coverage', 'lcov.info', '-o', 'html'], { cwd });
    expect(summary).toMatch(/3 of 4 lines[^]*4 of 5 functions[^]*1 of 2 branches/);
    expect(readFileSync(join(cwd, 'html', 'index.html'), 'utf8')).toContain('LCOV');
  });
});
