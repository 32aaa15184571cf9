export class Translator {
  constructor(..._: unknown[]) {}
  has(_: number): boolean {
    return false;
  }
  run(_: number): boolean {
    return false;
  }
  translate(_: unknown): boolean {
    return false;
  }
}
