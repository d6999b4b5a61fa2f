/** Answers `embeddings`: those that the account has not stored are fetched in batches. */
import { Buffer } from "node:buffer";
import {
  findAnswers,
  type Found,
  keepAnswers,
  readAnswers,
  type StoredAnswer,
} from "../../../db/model-answers.ts";
import { type Hash, hashObject } from "../../chain/hash.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { EmbeddingRequest } from "../../commands/models/requests.ts";
import type { Signals } from "../../network/model-endpoint.ts";
import { utf8Length } from "../../table/text-bytes.ts";
import type { Asker } from "../answers.ts";
import { inParallel, type ModelHost, openEndpoint, tokensIn } from "./calling.ts";

type Wanted = { readonly text: string; readonly hash: Hash };

/**
 * OpenAI takes 2,048 texts and 300,000 tokens in a call. Fewer texts keep the answer, at 12 KB a
 * vector, within one transaction of a libSQL server and within a Worker's memory.
 */
const BATCH_TEXTS = 256;
const BATCH_BYTES = 250_000;

const FLOAT_BYTES = Float32Array.BYTES_PER_ELEMENT;

function batchesOf(wanted: readonly Wanted[]): Wanted[][] {
  const batches: Wanted[][] = [];
  let room = -1;
  for (const one of wanted) {
    const bytes = utf8Length(one.text);
    if (bytes > room || batches[batches.length - 1].length === BATCH_TEXTS) {
      batches.push([]);
      room = BATCH_BYTES;
    }
    batches[batches.length - 1].push(one);
    room -= bytes;
  }
  return batches;
}

export async function surveyEmbeddings(
  { model, texts }: EmbeddingRequest,
  { services, workflow }: Asker,
): Promise<{ wanted: Wanted[]; found: Found[]; batches: Wanted[][] }> {
  const wanted = texts.map((text) => ({ text, hash: hashObject({ model, input: text }) }));
  const shelf = { account: workflow.owner, stamp: "" };
  const found = await findAnswers(services.catalog, shelf, wanted.map(({ hash }) => hash));
  const stored = new Set(found.map(({ request }) => request));
  return { wanted, found, batches: batchesOf(wanted.filter(({ hash }) => !stored.has(hash))) };
}

/** Every host that Cairn runs on is little-endian. */
function floatsOf(bytes: Uint8Array): Float32Array {
  return new Float32Array(new Uint8Array(bytes).buffer);
}

/** Some servers send numbers, though they were asked for base64. */
function vectorIn(embedding: unknown): Float32Array | undefined {
  const bytes = typeof embedding === "string" ? Buffer.from(embedding, "base64") : undefined;
  const vector = bytes?.length && bytes.length % FLOAT_BYTES === 0
    ? floatsOf(bytes)
    : Float32Array.from(Array.isArray(embedding) ? embedding : []);
  return vector.length > 0 && vector.every(Number.isFinite) ? vector : undefined;
}

/** A vector for each text, in their order; nothing if one is lacking or unlike the others. */
function vectorsIn(response: { data: unknown }, count: number): Float32Array[] | undefined {
  const items = Array.isArray(response?.data) ? response.data : [];
  const byIndex = new Map(items.map((item, at) => [item?.index ?? at, vectorIn(item?.embedding)]));
  const vectors = Array.from({ length: count }, (_, at) => byIndex.get(at) ?? []).flat();
  return vectors.length === count && vectors.every(({ length }) => length === vectors[0].length)
    ? vectors
    : undefined;
}

export async function answerEmbeddings(
  host: ModelHost,
  request: EmbeddingRequest,
  asker: Asker,
): Promise<Float32Array[]> {
  const { wanted, found, batches } = await surveyEmbeddings(request, asker);
  const answers = await readAnswers(asker.services.catalog, asker.workflow.owner, found);
  if (batches.length === 0) {
    asker.spend({ stored: found.length });
  } else {
    await fetchBatches(host, request.model, batches, answers, asker);
  }
  const vectors = wanted.map(({ hash }) => floatsOf(answers.get(hash)?.bytes ?? new Uint8Array()));
  if (vectors.some(({ length }) => length !== vectors[0].length)) {
    throw new ProblemError(`The embeddings of ${request.model} are not all of one length.`, {
      mend: "Another model may have had that name. Give this one a name of its own.",
    });
  }
  return vectors;
}

async function fetchBatches(
  host: ModelHost,
  model: string,
  batches: readonly Wanted[][],
  answers: Map<Hash, StoredAnswer>,
  asker: Asker,
): Promise<void> {
  const { services, workflow } = asker;
  const plan = { planned: batches.length, stored: answers.size };
  const endpoint = await openEndpoint(host, plan, asker);
  const { CallError } = await import("../../network/model-endpoint.ts");

  async function fetchBatch(batch: readonly Wanted[], signals: Signals): Promise<void> {
    const { vectors, tokens } = await endpoint.call(async (client, signal) => {
      const input = batch.map(({ text }) => text);
      const response = await client.embeddings
        .create({ model, input, encoding_format: "base64" }, { signal });
      const vectors = vectorsIn(response, batch.length);
      if (vectors === undefined) {
        throw new CallError("The endpoint's answer lacks an embedding for some text.", true);
      }
      return { vectors, tokens: tokensIn(response.usage?.prompt_tokens) };
    }, signals);
    // The endpoint counts tokens by the call, and not by the text.
    const made = new Map(batch.map(({ hash }, at) => [
      hash,
      { bytes: new Uint8Array(vectors[at].buffer), inputTokens: 0, outputTokens: 0 },
    ]));
    await keepAnswers(services.catalog, { account: workflow.owner, stamp: "" }, workflow.id, made);
    made.forEach((answer, hash) => answers.set(hash, answer));
    asker.spend({ calls: 1, inputTokens: tokens });
  }

  /** Other servers take smaller batches, and halving also finds the one text that is refused. */
  async function fetchOrHalve(batch: readonly Wanted[], signals: Signals): Promise<void> {
    try {
      await fetchBatch(batch, signals);
    } catch (error) {
      if (!(error instanceof CallError)) {
        throw error;
      }
      asker.spend({ calls: 1 });
      if (error.isPassing || batch.length === 1) {
        const what = error.isPassing ? "" : ` for "${batch[0].text.slice(0, 60).toWellFormed()}"`;
        throw new ProblemError(`${model} gave no embedding${what}. ${error.message}`, {
          mend: "The embeddings so far are kept, so the next run asks only for the others.",
        });
      }
      const half = Math.ceil(batch.length / 2);
      await fetchOrHalve(batch.slice(0, half), signals);
      await fetchOrHalve(batch.slice(half), signals);
    }
  }

  let ended = 0;
  await inParallel(batches, endpoint.concurrency, asker.signal, async (batch, signals) => {
    await fetchOrHalve(batch, signals);
    asker.progress(++ended / batches.length);
  });
}
