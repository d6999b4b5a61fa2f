import type { ColumnType } from "../chain/artifacts.ts";
import { translateCodes } from "./dictionary.ts";
import {
  compact,
  firstUses,
  lengthOf,
  type NumericType,
  textVector,
  type Vector,
} from "./vector.ts";

/** Numbers the distinct values of a column from 0, as they first appear. */
export type Interner = {
  readonly size: number;
  /** Each row's number, or -1 for a missing value. Unless `adds`, an unseen value is -1 too. */
  codesOf(vector: Vector, adds: boolean, into?: Int32Array): Int32Array;
  /** The distinct values, by number. */
  values(): Vector;
};

export function internerFor(type: ColumnType): Interner {
  return type === "text" ? new TextInterner() : new NumberInterner(type);
}

function roomFor(vector: Vector): Int32Array {
  return new Int32Array(lengthOf(vector));
}

class TextInterner implements Interner {
  private readonly known = new Map<string, number>();

  get size(): number {
    return this.known.size;
  }

  codesOf(vector: Vector, adds: boolean, into: Int32Array = roomFor(vector)): Int32Array {
    if (vector.type !== "text") {
      return into.fill(-1);
    }
    const { codes, dictionary } = compact(vector);
    const translation = new Int32Array(dictionary.length + 1).fill(-1);
    if (adds) {
      for (const code of firstUses(codes, dictionary.length)) {
        translation[code + 1] = this.add(dictionary[code]);
      }
    } else {
      dictionary.forEach((text, code) => translation[code + 1] = this.known.get(text) ?? -1);
    }
    translateCodes(codes, translation, into);
    return into;
  }

  values(): Vector {
    return textVector([...this.known.keys()]);
  }

  private add(text: string): number {
    let code = this.known.get(text);
    if (code === undefined) {
      code = this.known.size;
      this.known.set(text, code);
    }
    return code;
  }
}

const scratch = new Float64Array(1);
const scratchWords = new Int32Array(scratch.buffer);
/** Only guesses, which are checked, so all interners share them. */
const hints = new Int32Array(4096);

/** An open-addressing hash table over typed arrays: a `Map` would box every double. */
export class NumberInterner implements Interner {
  size = 0;
  private readonly type: NumericType;
  private keys = new Float64Array(16);
  /** A key's number plus one; zero is a free slot. It is kept at most half full. */
  private slots = new Int32Array(32);

  constructor(type: NumericType = "number") {
    this.type = type;
  }

  codesOf(vector: Vector, adds: boolean, into: Int32Array = roomFor(vector)): Int32Array {
    if (vector.type === "text") {
      return into.fill(-1);
    }
    this.fillCodes(vector.values, adds, into);
    return into;
  }

  /** The low bits of a whole number lead to its last code, which spares most of the hashing. */
  private fillCodes(values: Float64Array, adds: boolean, codes: Int32Array): void {
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      const hint = value & (hints.length - 1);
      const guess = hints[hint];
      if (guess < this.size && this.keys[guess] === value) {
        codes[row] = guess;
      } else {
        codes[row] = value === value ? this.codeOf(value, adds) : -1;
        hints[hint] = Math.max(0, codes[row]);
      }
    }
  }

  codeOf(value: number, adds: boolean): number {
    const slot = this.slotOf(value);
    if (this.slots[slot] !== 0 || !adds) {
      return this.slots[slot] - 1;
    }
    this.keys[this.size] = value;
    this.slots[slot] = ++this.size;
    if (this.size === this.keys.length) {
      this.grow();
    }
    return this.size - 1;
  }

  values(): Vector {
    return { type: this.type, values: this.keys.slice(0, this.size) };
  }

  private slotOf(value: number): number {
    const { slots, keys } = this;
    // Adding zero turns -0 into 0, which must hash alike.
    scratch[0] = value + 0;
    let hash = Math.imul(scratchWords[0], 0x9e3779b1) ^ scratchWords[1];
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    let slot = (hash ^ (hash >>> 16)) & (slots.length - 1);
    while (slots[slot] !== 0 && keys[slots[slot] - 1] !== value) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  private grow(): void {
    const keys = new Float64Array(this.keys.length * 2);
    keys.set(this.keys);
    this.keys = keys;
    this.slots = new Int32Array(keys.length * 2);
    for (let code = 0; code < this.size; code++) {
      this.slots[this.slotOf(keys[code])] = code + 1;
    }
  }
}
