/** Answers `chat`: from the account's stored answers as far as they go, and then from the endpoint. */
import type { ChatCompletion, ChatCompletionMessageParam } from "openai/resources";
import { findAnswers, keepAnswers, readAnswers, type Shelf } from "../../../db/model-answers.ts";
import { type Hash, hashObject } from "../../chain/hash.ts";
import { ProblemError } from "../../chain/problem.ts";
import { isBrokenJson } from "../../commands/models/answer-rows.ts";
import type { ChatRequest, Conversation, Reply } from "../../commands/models/requests.ts";
import type { Asker } from "../answers.ts";
import { inParallel, type ModelHost, openEndpoint, tokensIn } from "./calling.ts";

/** A conversation, and its replies so far. */
export type Talk = Conversation & { readonly replies: Reply[] };

/** After so many calls in a row that the endpoint could not serve, it is taken to be down. */
const MOST_IN_A_ROW = 6;

/** It must fit a row of the catalog. */
const LONGEST_ANSWER = 1_000_000;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

function bodyOf({ model, temperature }: ChatRequest, { system, turns, replies }: Talk) {
  const messages = [
    { role: "system" as const, content: system },
    ...replies.flatMap(({ text }, at) => [
      { role: "user" as const, content: turns[at] },
      { role: "assistant" as const, content: text },
    ]),
    { role: "user" as const, content: turns[replies.length] },
  ] satisfies ChatCompletionMessageParam[];
  return { model, temperature, messages };
}

function shelfOf({ stamp, takesOthers }: ChatRequest, { workflow }: Asker): Shelf {
  return { account: workflow.owner, stamp, takesOthers };
}

const turnsLeft = ({ turns, replies }: Talk) => turns.length - replies.length;

/** A talk for each conversation, with the replies that are stored. Equal ones share theirs. */
export async function recallTalks(request: ChatRequest, asker: Asker): Promise<Talk[]> {
  const { catalog } = asker.services;
  const shelf = shelfOf(request, asker);
  const distinct = new Map<string, Talk>();
  const talks = request.conversations.map((conversation) => {
    const name = JSON.stringify(conversation);
    const talk = distinct.get(name) ?? { ...conversation, replies: [] };
    distinct.set(name, talk);
    return talk;
  });
  for (let open = [...distinct.values()]; open.length > 0;) {
    const hashes: Hash[] = open.map((talk) => hashObject(bodyOf(request, talk)));
    const found = await findAnswers(catalog, shelf, hashes);
    const stored = await readAnswers(catalog, shelf.account, found);
    open = open.filter((talk, at) => {
      const answer = stored.get(hashes[at]);
      if (answer !== undefined) {
        const { bytes, inputTokens, outputTokens } = answer;
        talk.replies.push({ text: decoder.decode(bytes), inputTokens, outputTokens });
      }
      return answer !== undefined && turnsLeft(talk) > 0;
    });
  }
  return talks;
}

export function planOfTalks(talks: readonly Talk[]): { planned: number; stored: number } {
  const distinct = [...new Set(talks)];
  return {
    planned: distinct.reduce((sum, talk) => sum + turnsLeft(talk), 0),
    stored: distinct.reduce((sum, talk) => sum + talk.replies.length, 0),
  };
}

function failureIn(choice: ChatCompletion.Choice, text: string): string | undefined {
  if (choice.finish_reason === "length") {
    return "The answer was cut off at the model's limit. Send less text, or ask for less.";
  }
  if (choice.finish_reason === "content_filter" || choice.message.refusal) {
    return "The model refused to answer.";
  }
  if (text.trim() === "" || text.length > LONGEST_ANSWER) {
    return text.trim() === "" ? "The answer is empty." : "The answer is too long to keep.";
  }
  return isBrokenJson(text) ? "The answer starts as JSON, but is not valid." : undefined;
}

function replyIn({ choices: [choice], usage }: ChatCompletion, clean: (text: string) => string) {
  const { content } = choice.message;
  const text = typeof content === "string" ? clean(content).toWellFormed() : "";
  return {
    text: text.slice(0, LONGEST_ANSWER).toWellFormed(),
    inputTokens: tokensIn(usage?.prompt_tokens),
    outputTokens: tokensIn(usage?.completion_tokens),
    failure: failureIn(choice, text),
  };
}

export async function answerChat(
  host: ModelHost,
  request: ChatRequest,
  asker: Asker,
): Promise<Reply[][]> {
  const talks = await recallTalks(request, asker);
  const plan = planOfTalks(talks);
  if (plan.planned === 0) {
    asker.spend(plan);
  } else {
    await finishTalks(host, request, talks, asker);
  }
  return talks.map(({ replies }) => replies);
}

async function finishTalks(
  host: ModelHost,
  request: ChatRequest,
  talks: readonly Talk[],
  asker: Asker,
): Promise<void> {
  const plan = planOfTalks(talks);
  const endpoint = await openEndpoint(host, plan, asker);
  const { CallError } = await import("../../network/model-endpoint.ts");
  const shelf = shelfOf(request, asker);
  let hasReply = plan.stored > 0;
  let firstError: string | undefined;
  let inARow = 0;
  let ended = 0;

  function failed(error: unknown): Reply {
    if (!(error instanceof CallError)) {
      throw error;
    }
    firstError ??= error.message;
    if (error.isPassing && ++inARow >= MOST_IN_A_ROW) {
      throw new ProblemError(`${MOST_IN_A_ROW} model calls in a row failed. ${error.message}`, {
        mend: "Run again later. What was answered so far is kept.",
      });
    }
    return { text: "", inputTokens: 0, outputTokens: 0, failure: error.message };
  }

  const open = [...new Set(talks)].filter((talk) => turnsLeft(talk) > 0);
  await inParallel(open, endpoint.concurrency, asker.signal, async (talk, signals) => {
    while (turnsLeft(talk) > 0 && talk.replies.at(-1)?.failure === undefined) {
      const body = bodyOf(request, talk);
      const reply = await endpoint.call(async (client, signal) => {
        const completion = await client.chat.completions.create(body, { signal });
        if (!completion?.choices?.[0]?.message) {
          throw new CallError("The endpoint's answer is not a chat completion.", true);
        }
        hasReply = true;
        inARow = 0;
        return replyIn(completion, (text) => endpoint.withoutKey(text));
      }, signals).catch(failed);
      const { text, inputTokens, outputTokens, failure } = reply;
      if (failure === undefined) {
        const answer = { bytes: encoder.encode(text), inputTokens, outputTokens };
        const answers = new Map([[hashObject(body), answer]]);
        await keepAnswers(asker.services.catalog, shelf, asker.workflow.id, answers);
      }
      ended += failure === undefined ? 1 : turnsLeft(talk);
      talk.replies.push(reply);
      asker.spend({ calls: 1, inputTokens, outputTokens });
      asker.progress(ended / plan.planned);
    }
  });
  if (!hasReply) {
    // Models that reason refuse any other, and so the usual 0.
    const isTemperature = request.temperature !== 1 && /\btemperature\b/.test(firstError ?? "");
    throw new ProblemError(`No call to ${request.model} was answered. ${firstError}`, {
      mend: isTemperature ? "Some models take only temperature=1." : undefined,
    });
  }
}
