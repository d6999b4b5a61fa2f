/** Runs JavaScript in a QuickJS of its own: a new instance of the engine, dropped afterwards. */
import release from "@jitl/quickjs-wasmfile-release-sync";
import { newQuickJSWASMModuleFromVariant, newVariant } from "quickjs-emscripten-core";
import { ProblemError } from "../../chain/problem.ts";
import { type Bindings, type Call, type Outcome, problemOf, readReply } from "../exchange.ts";
import { boundMemory, excess, Meter } from "../limits.ts";
import type { Sandbox } from "../sandbox.ts";
import { withStillClock } from "../still-clock.ts";
import { plainJavaScript, type Program, programOf } from "./program.ts";

/** The package's types describe it as CommonJS, whose default export is one level down. */
const VARIANT = "default" in release ? release.default : release;

const FIRST_PAGES = 256;
/** Of 10,000 calls or turns of a loop each, in ordinary work; see `scripts/bench/steps.ts`. */
const TICKS_A_SECOND = 200;
/** Small enough that QuickJS finds the end of its stack before any of the hosts finds theirs. */
const STACK_BYTES = 256 * 1024;

/** The guest's files are modules to their reader, and one script to the engine. */
function scriptOf(files: readonly string[]): string {
  const body = files.join("\n").replace(/^import [^;]+;|^export /gm, "");
  return `(() => {"use strict";${body}\nreturn run;})()`;
}

const inputsOf = (bindings: Bindings) =>
  Object.keys(bindings).filter((name) => !name.includes(":"));

export async function callJavaScript(
  call: Call,
  isTypeScript: boolean,
  sandbox: Sandbox,
): Promise<Outcome> {
  const program = programOf(await plainJavaScript(call.code, isTypeScript), inputsOf(call.names));
  const programs = Object.entries(call.given).flatMap(([id, given]) =>
    given.kind === "function" ? [[id, programOf(given.source, inputsOf(given.captured)).text]] : []
  );
  const request = JSON.stringify({ ...call, program, programs: Object.fromEntries(programs) });
  const reply = readReply(await evaluate(program, request, sandbox), sandbox.limits);
  if (!("failure" in reply)) {
    return reply;
  }
  const { line, column } = reply.failure;
  const shift = program.shift?.line === line ? program.shift?.by ?? 0 : 0;
  // Where types were taken out of a line, its columns are no longer the user's.
  const lineOf = (text: string) => text.split("\n")[(line ?? 0) - 1];
  const isSame = column !== undefined && lineOf(program.source) === lineOf(call.code);
  const failure = { ...reply.failure, column: isSame ? Math.max(1, column - shift) : undefined };
  throw problemOf(failure, call.code, sandbox.limits);
}

async function evaluate(program: Program, request: string, sandbox: Sandbox): Promise<string> {
  const { limits } = sandbox;
  // The text is held twice as it is handed over, and the engine does not check for room.
  if (3 * request.length > limits.memoryBytes) {
    throw excess("memory", limits);
  }
  const wasmMemory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: 32_768 });
  const isExhausted = boundMemory(wasmMemory, limits.memoryBytes);
  const wasmModule = await sandbox.engines.compiled("quickjs");
  const guest = scriptOf(await sandbox.engines.guest());
  const engine = await newQuickJSWASMModuleFromVariant(
    newVariant(VARIANT, { wasmModule, wasmMemory }),
  );
  const meter = new Meter(limits, TICKS_A_SECOND, sandbox.isAbandoned);

  function work(): string | undefined {
    const context = engine.newContext();
    const { runtime } = context;
    runtime.setMaxStackSize(STACK_BYTES);
    const run = context.evalCode(guest, "guest").unwrap();
    const cell = context.evalCode(program.text, "cell").unwrap();
    const given = context.newString(request);
    meter.resume();
    runtime.setInterruptHandler(() => meter.tick() || isExhausted());
    const promise = context.callFunction(run, context.undefined, cell, given).unwrap();
    while (runtime.hasPendingJob() && !meter.isSpent && !isExhausted()) {
      runtime.executePendingJobs(100);
    }
    const state = context.getPromiseState(promise);
    return state.type === "fulfilled" ? context.getString(state.value) : undefined;
  }

  let reply: string | undefined;
  let fault: unknown;
  try {
    reply = sandbox.watch(() => withStillClock(() => 0, work));
  } catch (error) {
    fault = error;
  }
  if (isExhausted() || meter.isSpent || fault instanceof RangeError) {
    throw excess(isExhausted() ? "memory" : meter.isSpent ? "time" : "depth", limits);
  }
  if (reply === undefined) {
    throw new ProblemError(
      fault instanceof Error
        ? `${fault.name}: ${fault.message}.`
        : "This cell waits for a promise that nothing will settle.",
    );
  }
  return reply;
}
