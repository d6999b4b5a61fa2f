/** One step in one place: its variables, its `skip_if`, its tries, and what it leaves. */
import { Buffer } from "node:buffer";
import { createReadStream } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { commit } from "../../../db/catalog.ts";
import { piecesOf } from "../../../db/object-store.ts";
import { BoundedCache } from "../../chain/cache.ts";
import type { Hash } from "../../chain/hash.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Artifact } from "../../chain/states.ts";
import { readObject } from "../../chain/store.ts";
import type { StepAnswer, StepRequest } from "../../commands/host/requests.ts";
import type { Asker } from "../../execute/answers.ts";
import { pageOf } from "../../formats/page.ts";
import { writeDelimited } from "../../formats/write-csv.ts";
import { openTable } from "../../table/stored.ts";
import type { Vector } from "../../table/vector.ts";
import type { Redaction } from "./redaction.ts";
import { StepLog } from "./step-log.ts";
import type { Surroundings } from "./surroundings.ts";
import { type Done, exitOf, HopelessError, type Trial } from "./trial.ts";
import { doWork } from "./work.ts";

export type Doing = (request: StepRequest, trial: Trial) => Promise<Done>;

const LONGEST_BACKOFF_MS = 60_000;

async function* piecesOfInput(
  { hash, kind }: Artifact,
  { services: { objects } }: Asker,
): AsyncGenerator<Uint8Array> {
  if (kind === "table") {
    const table = await openTable(hash, { reader: objects, cache: new BoundedCache<Vector>(0) });
    yield* writeDelimited(table, pageOf(table), ",", "program");
  } else if (kind === "text") {
    yield Buffer.from((await readObject(objects, hash, kind)).text);
  } else if (kind === "value") {
    const { value } = await readObject(objects, hash, kind);
    yield Buffer.from(`${typeof value === "string" ? value : JSON.stringify(value)}\n`);
  } else {
    const size = await objects.sizeOf(hash);
    yield* piecesOf(objects, hash, size, { from: 0, to: size });
  }
}

/** Blanking a secret in a file would silently damage it. It is read before any of it is stored. */
async function refuseSecrets(
  name: string,
  pieces: Parameters<Trial["keep"]>[1],
  redaction: Redaction,
): Promise<void> {
  const search = redaction.stream((secret) => {
    throw new HopelessError(`The output "${name}" holds the secret ${secret}, so it is not kept.`);
  });
  for await (const piece of pieces()) {
    search.push(Buffer.from(piece.buffer, piece.byteOffset, piece.length));
  }
  search.end();
}

const checkThenWork: Doing = async ({ skipIf, work }, trial) =>
  skipIf !== undefined && await exitOf(skipIf, trial) === 0
    ? { status: "skipped", note: "Skipped: skip_if= succeeded." }
    : doWork(work, trial);

async function tryOnce(
  request: StepRequest,
  asker: Asker,
  surroundings: Surroundings,
  doing: Doing,
): Promise<StepAnswer> {
  const { redaction, show } = surroundings;
  const { batch, services } = asker;
  const folder = await mkdtemp(join(tmpdir(), "cairn-log-"));
  const spool = join(folder, "stdout");
  const log = new StepLog(redaction, show, spool, request.isQuiet);
  const late = new AbortController();
  const timer = request.timeoutMs && setTimeout(() => {
    const message = `The step took longer than its timeout of ${
      Number(request.timeoutMs) / 1000
    } s.`;
    late.abort(new ProblemError(message, { subject: "timeout" }));
  }, request.timeoutMs);
  const signal = AbortSignal.any([asker.signal, late.signal]);
  const files = new Map<string, Hash>();
  const inputs = Object.entries(request.files)
    .map(([name, artifact]) => [name, () => piecesOfInput(artifact, asker)]);
  try {
    await writeFile(spool, "");
    const { status, note } = await doing(request, {
      ...surroundings,
      signal,
      show: (line) => show(redaction.text(line)),
      files: Object.fromEntries(inputs),
      stdout: log.stdout.push,
      stderr: log.stderr.push,
      async keep(name, pieces) {
        await refuseSecrets(name, pieces, redaction);
        files.set(name, (await batch.writeFile(pieces())).hash);
      },
    }).finally(() => log.end());
    const { hash: stdout } = await batch.writeFile(createReadStream(spool));
    // The command reads stdout through the catalog, before its own result is committed.
    await commit(services.catalog, await batch.statements());
    const notes = note === undefined ? [] : [redaction.text(note)];
    return { status, stdout, log: log.errors, files: Object.fromEntries(files), notes };
  } catch (thrown) {
    const error = signal.aborted ? signal.reason : thrown;
    if (error instanceof ProblemError) {
      error.message = redaction.text(error.message);
      Object.assign(error.problem, { message: error.message, printed: log.printed || undefined });
    }
    throw error;
  } finally {
    clearTimeout(timer);
    await rm(folder, { recursive: true, force: true });
  }
}

export async function answerStep(
  request: StepRequest,
  asker: Asker,
  surroundings: Surroundings,
  doing = checkThenWork,
): Promise<StepAnswer> {
  const { retries, backoffMs } = request;
  for (let tries = 1;; tries++) {
    try {
      const answer = await tryOnce(request, asker, surroundings, doing);
      return {
        ...answer,
        notes: [...answer.notes, ...tries > 1 ? [`It took ${tries} tries.`] : []],
      };
    } catch (error) {
      if (!(error instanceof ProblemError) || error instanceof HopelessError || retries === 0) {
        throw error;
      }
      if (tries > retries) {
        const message = `${error.message} It was tried ${tries} times.`;
        throw new ProblemError(message, Object.assign({}, error.problem, { message }));
      }
      const ms = Math.min(
        backoffMs * 2 ** Math.min(tries - 1, 30),
        Math.max(backoffMs, LONGEST_BACKOFF_MS),
      );
      surroundings.show(`${error.message} Try ${tries + 1} of ${retries + 1} in ${ms / 1000} s.`);
      await pause(ms, undefined, { signal: asker.signal });
    }
  }
}
