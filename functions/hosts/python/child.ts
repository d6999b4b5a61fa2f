/**
 * The process in which one Python cell runs. It may read Pyodide's files and nothing else, and
 * gives up that too before it sees a cell. All else comes on stdin, each part after its length.
 *
 * `make` starts Python, loads the guest, and writes out its memory. `run` starts from such an
 * image, which is several times faster, waits for a cell, and writes the reply.
 */
import { pathToFileURL } from "node:url";

/** The part of Pyodide's API that is used here. Its own types cannot be imported without rights. */
type Pyodide = {
  runPython(code: string): (...given: string[]) => string;
  makeMemorySnapshot(): Uint8Array;
  setInterruptBuffer(buffer: { 0: number }): void;
  readonly _api: { install(...given: [Uint8Array, string, string, undefined]): Promise<void> };
};

export type Order = {
  readonly seed: string;
  readonly seconds: number;
  readonly residentBytes: number;
  /** The names of the wheels whose bytes follow. */
  readonly wheels: readonly string[];
};

const SITE = "/lib/python3.14/site-packages";
const LIBRARIES = "/usr/lib";
const CHECKS_APART = 200;

const [mode, folder] = Deno.args;
const { stdin, stdout, exit, memoryUsage } = Deno;
const realNow = performance.now.bind(performance);
const decoder = new TextDecoder();
const encoder = new TextEncoder();

function fill(bytes: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  for (let at = 0; at < bytes.length;) {
    at += stdin.readSync(bytes.subarray(at)) ?? exit(0);
  }
  return bytes;
}

const readPart = () => fill(new Uint8Array(new Uint32Array(fill(new Uint8Array(4)).buffer)[0]));

function finish(bytes: Uint8Array): never {
  for (let at = 0; at < bytes.length;) {
    at += stdout.writeSync(bytes.subarray(at));
  }
  return exit(0);
}

let state = 1;

/** Whatever asks the system for randomness or the time gets the same in every run. */
function standStill(): void {
  Date.now = () => 0;
  performance.now = () => 0;
  const random = <View extends ArrayBufferView>(view: View) => {
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    for (let at = 0; at < bytes.length; at++) {
      // SplitMix32.
      state = (state + 0x9e3779b9) | 0;
      const word = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
      bytes[at] = Math.imul(word ^ (word >>> 15), 0x735a2d97) >>> 24;
    }
    return view;
  };
  Reflect.set(crypto, "getRandomValues", random);
  Reflect.set(process.getBuiltinModule("node:crypto"), "randomFillSync", random);
  Reflect.set(process, "hrtime", Object.assign(() => [0, 0], { bigint: () => 0n }));
}

async function start(options: object): Promise<Pyodide> {
  const { loadPyodide } = await import(pathToFileURL(`${folder}/pyodide.mjs`).href);
  const quiet = { stdin: () => null, stdout: () => {}, stderr: () => {} };
  // Unless told, Python takes this file's path and the runtime's locale. Their lengths would
  // also move every object, and with it the order of a set of objects.
  const fixed = {
    _sysExecutable: "python",
    env: { LANG: "C.UTF-8", PYTHONHASHSEED: "0", MPLBACKEND: "agg" },
  };
  return loadPyodide({ indexURL: `${folder}/`, jsglobals: {}, ...fixed, ...quiet, ...options });
}

const LOAD_GUEST = `
import json, sys, time, types
import csv, dataclasses, functools, itertools, re, statistics, typing
time.sleep = lambda seconds: None
def load(sources):
    for name, source in json.loads(sources):
        sys.modules[name] = types.ModuleType(name)
        exec(compile(source, name, "exec"), vars(sys.modules[name]))
load`;

standStill();
if (mode === "make") {
  const python = await start({ _makeSnapshot: true });
  python.runPython(`${LOAD_GUEST}(${JSON.stringify(decoder.decode(readPart()))})`);
  finish(python.makeMemorySnapshot());
}

const python = await start({ _loadSnapshot: readPart() });
const run = python.runPython("import cairn_guest; cairn_guest.run");
// An empty cell has the engine compile what every cell needs, while nobody waits.
python.runPython("cairn_guest.rehearse()");
Deno.permissions.revokeSync({ name: "read" });
stdout.writeSync(encoder.encode("\n"));

const order: Order = JSON.parse(decoder.decode(readPart()));
for (const name of order.wheels) {
  await python._api.install(readPart(), name, name.endsWith(".whl") ? SITE : LIBRARIES, undefined);
}
if (order.wheels.length > 0) {
  // Python would notice new files by their folder's time, but the clock stands still.
  python.runPython("import importlib; importlib.invalidate_caches()");
}
const call = decoder.decode(readPart());
state = parseInt(order.seed.slice(0, 8), 16);

// Cairn ends this process at its limits. This is for where it cannot see them, or has itself died.
const deadline = realNow() + 2000 * order.seconds + 5000;
let checks = 0;
python.setInterruptBuffer({
  get 0() {
    if (++checks % CHECKS_APART === 0 && realNow() > deadline) {
      exit(1);
    }
    if (checks % CHECKS_APART ** 2 === 0 && memoryUsage().rss > order.residentBytes) {
      finish(encoder.encode('{"failure":{"message":"","excess":"memory"}}'));
    }
    return 0;
  },
  set 0(_) {
    // Pyodide clears the signal that it has read, and there is none.
  },
});
finish(encoder.encode(run(call)));
