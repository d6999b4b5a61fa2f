/** The SQL functions that this build of SQLite lacks, or that would not give the same twice. */
import type { RE2JS } from "re2js";
import { type Hash, hashBytes } from "../../chain/hash.ts";
import re2 from "../../expr/re2.cts";
import math from "../../table/portable-math.cts";
import { type Database, SqlError, STORAGE, TRANSIENT } from "./database.ts";

const { ln, log10, log2, pow } = math;

const UTF8 = 1;

const MATHEMATICS: Readonly<Record<string, [count: number, (...given: number[]) => number]>> = {
  ceiling: [1, Math.ceil],
  ln: [1, ln],
  log: [1, log10],
  // wa-sqlite keeps one function under each spelling.
  LOG: [2, (base, value) => ln(value) / ln(base)],
  log2: [1, log2],
  mod: [2, (dividend, divisor) => dividend % divisor],
  pow: [2, pow],
  trunc: [1, Math.trunc],
};

/** Chris Doty-Humphrey's sfc32. */
function wordsFrom(seed: Hash): () => number {
  const digest = hashBytes(new TextEncoder().encode(seed));
  let [a, b, c, count] = [0, 8, 16, 24].map((at) => parseInt(digest.slice(at, at + 8), 16) | 0);
  return () => {
    const word = (a + b + count) | 0;
    count = (count + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + word) | 0;
    return word;
  };
}

export function addFunctions(database: Database, seed: Hash): void {
  const { api } = database;
  const textOf = (value: number) =>
    database.textAt(api._sqlite3_value_text(value), api._sqlite3_value_bytes(value));

  /** A missing argument gives a missing answer. */
  function define(name: string, count: number, answer: (call: number, given: number[]) => void) {
    api.create_function(database.pointer, name, count, UTF8, 0, (call, length, list) => {
      const given = [...api.HEAP32.subarray(list >> 2, (list >> 2) + length)];
      if (given.every((value) => api._sqlite3_value_type(value) !== STORAGE.null)) {
        answer(call, given);
      }
    });
  }

  for (const [name, [count, compute]] of Object.entries(MATHEMATICS)) {
    define(name, count, (call, given) => {
      const value = compute(...given.map((one) => api._sqlite3_value_double(one)));
      api._sqlite3_result_double(call, Number.isFinite(value) ? value : NaN);
    });
  }

  const next = wordsFrom(seed);
  // The high word is cut short, so that a table holds the integer exactly.
  define("random", 0, (call) => api._sqlite3_result_int64(call, next(), next() >> 11));
  define("randomblob", 1, (call, [size]) => {
    const length = Math.max(1, api._sqlite3_value_int(size));
    const pointer = database.allocate(length);
    for (let at = 0; at < length; at++) {
      api.HEAPU8[pointer + at] = next();
    }
    api._sqlite3_result_blob(call, pointer, length, TRANSIENT);
    api._free(pointer);
  });

  let last: RE2JS | undefined;
  define("regexp", 2, (call, given) => {
    const [pattern, text] = given.map(textOf);
    try {
      last = last?.pattern() === pattern ? last : re2().compile(pattern);
    } catch (error) {
      throw new SqlError(error instanceof Error ? error.message : String(error));
    }
    api._sqlite3_result_int(call, Number(last.matcher(text).find()));
  });
}
