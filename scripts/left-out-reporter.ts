import type { Reporter, TestModule, Vitest } from 'vitest/node';

/** Lists the tests that did not run, usually for want of a tool. In CI, any such test fails the run. */
export default class LeftOutReporter implements Reporter {
  private filtered = false;

  onInit({ config }: Vitest): void {
    // Vitest also marks as skipped the tests that `-t` did not choose.
    this.filtered = config.testNamePattern !== undefined;
  }

  onTestRunEnd(modules: readonly TestModule[]): void {
    if (this.filtered) return;
    const lines = modules.flatMap((module) => {
      const leftOut = [...module.children.allTests()].filter((test) => test.options.mode === 'skip');
      const names = leftOut.map(({ parent, name }) => (parent.type === 'suite' ? parent.fullName : name));
      return [...new Set(names)].map((name) => `  ${module.relativeModuleId} > ${name}`);
    });
    if (lines.length === 0) return;

    console.error(`These tests were left out${process.env.CI ? ', which in CI is a failure' : ''}:`);
    console.error(lines.join('\n'));
    if (process.env.CI) process.exitCode = 1;
  }
}
