/** Looking up every entry of a longer dictionary would cost more than having some twice. */
const LONGEST_MERGED = 8192;

/** One dictionary for texts that come from several. */
export class SharedDictionary {
  readonly entries: string[] = [];
  private readonly codes = new Map<string, number>();

  /** Gives the code that each entry has here, one place later; so the code -1 finds -1. */
  add(entries: readonly string[]): Int32Array {
    const translation = new Int32Array(entries.length + 1);
    const merges = entries.length <= LONGEST_MERGED;
    translation[0] = -1;
    for (let index = 0; index < entries.length; index++) {
      const text = entries[index];
      translation[index + 1] = merges ? this.codeOf(text) : this.entries.push(text) - 1;
    }
    return translation;
  }

  private codeOf(text: string): number {
    let code = this.codes.get(text);
    if (code === undefined) {
      code = this.entries.push(text) - 1;
      this.codes.set(text, code);
    }
    return code;
  }
}

/** `translation` is as `add` gives it. */
export function translateCodes(from: Int32Array, translation: Int32Array, to: Int32Array): void {
  for (let row = 0; row < from.length; row++) {
    to[row] = translation[from[row] + 1];
  }
}
