/** A SQLite of its own for one cell: a new instance of the engine, which is dropped afterwards. */
import createModule from "@journeyapps/wa-sqlite/dist/wa-sqlite.mjs";
import { ProblemError } from "../../chain/problem.ts";
import { boundMemory, excess, Meter } from "../limits.ts";
import type { Sandbox } from "../sandbox.ts";
import { withStillClock } from "../still-clock.ts";

type Callback = (...words: number[]) => number | void;

/** The C API, called directly: wa-sqlite's own wrapper awaits every row. */
export type Sqlite = Record<`_${string}`, (...words: number[]) => number> & {
  readonly HEAPU8: Uint8Array;
  readonly HEAP32: Int32Array;
  UTF8ToString(pointer: number): string;
  set_authorizer(database: number, authorize: Callback, unused: 0): void;
  progress_handler(database: number, steps: number, progress: Callback, unused: 0): void;
  create_function(...words: [number, string, number, number, 0, Callback]): void;
};

const CODES = { nomem: 7, interrupt: 9, toobig: 18, auth: 23, row: 100, done: 101 } as const;
export const STORAGE = { integer: 1, real: 2, text: 3, blob: 4, null: 5 } as const;
/** Tells SQLite to copy a text that is bound or returned. */
export const TRANSIENT = -1;

const ACTIONS = { delete: 9, insert: 18, pragma: 19, read: 20, update: 23, attach: 24 };
const OPEN_TO_WRITE = 6;
const STEPS_A_TICK = 20_000;
/** In ordinary work; see `scripts/bench/steps.ts`. */
const TICKS_A_SECOND = 500;
const KIND_PRAGMAS = /^(?:table_x?info|table_list|function_list|case_sensitive_like)$/i;

/** SQLite's own message, and the offset in the code of the word that it is about. */
export class SqlError extends Error {
  readonly offset: number | undefined;

  constructor(message: string, offset?: number) {
    super(message);
    this.offset = offset;
  }
}

export type Statement = { readonly pointer: number; readonly offset: number };

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export class Database {
  readonly api: Sqlite;
  readonly pointer: number;
  /** Hears of each column that a statement being prepared will read; of none, for a change. */
  onUse: (table: string, column?: string) => void = () => {};
  private readonly sandbox: Sandbox;
  private readonly meter: Meter;
  private readonly isExhausted: () => boolean;

  static async open(sandbox: Sandbox): Promise<Database> {
    const module = await sandbox.engines.compiled("sqlite");
    let isExhausted = () => false;
    const api: Sqlite = await createModule({
      locateFile: (name: string) => name,
      instantiateWasm(imports: WebAssembly.Imports, done: (made: WebAssembly.Instance) => void) {
        const instance = new WebAssembly.Instance(module, imports);
        for (const exported of Object.values(instance.exports)) {
          if (exported instanceof WebAssembly.Memory) {
            isExhausted = boundMemory(exported, sandbox.limits.memoryBytes);
          }
        }
        done(instance);
      },
    });
    return new Database(api, sandbox, isExhausted);
  }

  private constructor(api: Sqlite, sandbox: Sandbox, isExhausted: () => boolean) {
    this.api = api;
    this.sandbox = sandbox;
    this.isExhausted = isExhausted;
    this.meter = new Meter(sandbox.limits, TICKS_A_SECOND, sandbox.isAbandoned);
    const slot = this.allocate(8);
    api._sqlite3_open_v2(this.copy(":memory:").pointer, slot, OPEN_TO_WRITE, 0);
    this.pointer = api.HEAP32[slot >> 2];
    // Its first use of randomness reads the clock, which a query may not.
    api._sqlite3_randomness(8, slot);
    api._RegisterExtensionFunctions(this.pointer);
    this.execute("pragma temp_store = memory; pragma journal_mode = off");
    api.progress_handler(this.pointer, STEPS_A_TICK, () => Number(this.meter.tick()), 0);
    api.set_authorizer(this.pointer, (_, action, first, second) => {
      if (action === ACTIONS.read) {
        this.onUse(api.UTF8ToString(first), api.UTF8ToString(second));
      } else if ([ACTIONS.insert, ACTIONS.update, ACTIONS.delete].includes(action)) {
        this.onUse(api.UTF8ToString(first));
      }
      const isRefused = action === ACTIONS.attach ||
        (action === ACTIONS.pragma && !KIND_PRAGMAS.test(api.UTF8ToString(first)));
      return Number(isRefused);
    }, 0);
  }

  /** Runs a stretch of work under the cell's limits. */
  work<Value>(work: () => Value): Value {
    const refuse = (): never => {
      throw new ProblemError("A cell has no clock, so it cannot know the present time.", {
        mend: "Give the date as a parameter: parameter today = 2024-12-31, and then :today.",
      });
    };
    this.meter.resume();
    try {
      return this.sandbox.watch(() => withStillClock(refuse, work));
    } catch (error) {
      const isTooDeep = error instanceof RangeError || error instanceof WebAssembly.RuntimeError;
      throw isTooDeep
        ? excess(this.isExhausted() ? "memory" : "depth", this.sandbox.limits)
        : error;
    }
  }

  allocate(bytes: number): number {
    return this.api._malloc(bytes) || this.fail(CODES.nomem);
  }

  /** Copies into the engine's memory, with a zero at the end. */
  copy(content: string | Uint8Array): { pointer: number; length: number } {
    const bytes = typeof content === "string" ? encoder.encode(content) : content;
    const pointer = this.allocate(bytes.length + 1);
    this.api.HEAPU8.set(bytes, pointer);
    this.api.HEAPU8[pointer + bytes.length] = 0;
    return { pointer, length: bytes.length };
  }

  textAt(pointer: number, length: number): string {
    return decoder.decode(this.api.HEAPU8.subarray(pointer, pointer + length));
  }

  /** Prepares each statement of a text when the one before it is done with. */
  *statements(code: string): Generator<Statement, void> {
    const { api } = this;
    const { pointer: start, length } = this.copy(code);
    const slot = this.allocate(8);
    const offsetOf = (pointer: number) => this.textAt(start, pointer - start).length;
    for (let rest = start; api.HEAPU8[rest] !== 0 && rest < start + length;) {
      const status = api._sqlite3_prepare_v2(this.pointer, rest, -1, slot, slot + 4);
      if (status !== 0) {
        const within = api._sqlite3_error_offset(this.pointer);
        this.fail(status, offsetOf(rest + Math.max(0, within)));
      }
      const [pointer, next] = api.HEAP32.subarray(slot >> 2);
      if (pointer !== 0) {
        yield { pointer, offset: offsetOf(rest) };
        api._sqlite3_finalize(pointer);
      }
      rest = next;
    }
    api._free(start);
    api._free(slot);
  }

  /** Whether there is a row. */
  step({ pointer, offset }: Statement): boolean {
    const status = this.api._sqlite3_step(pointer);
    return status === CODES.row || (status !== CODES.done && this.fail(status, offset));
  }

  execute(code: string): void {
    for (const statement of this.statements(code)) {
      this.step(statement);
    }
  }

  private fail(status: number, offset?: number): never {
    if (status === CODES.interrupt) {
      throw excess("time", this.sandbox.limits);
    }
    if (status === CODES.nomem || status === CODES.toobig) {
      throw excess("memory", this.sandbox.limits);
    }
    throw new SqlError(this.api.UTF8ToString(this.api._sqlite3_errmsg(this.pointer)), offset);
  }
}
