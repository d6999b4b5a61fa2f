/** Which model a command calls, given the host's defaults, and what its calls come to. */
import { counted } from "../chain/counted.ts";
import type { Invocation } from "./signature.ts";

const MODEL_ROLES = ["chat", "embedding"] as const;

export type ModelRole = typeof MODEL_ROLES[number];

/** The models of the cells that name none. */
export type Models = Readonly<Partial<Record<ModelRole, string>>>;

/** The built-in measure, which stands where an embedding model would. */
export const LEXICAL = "lexical";

export const USUAL_CHAT_MODEL = "gpt-4o-mini";

/** Starts the warning about rows that failed, by which the app offers to retry them. */
export const NO_ANSWER = "The model gave no answer for";

const SHORT_NAMES: ReadonlyMap<string, string> = new Map([
  ["large", "text-embedding-3-large"],
  ["small", "text-embedding-3-small"],
]);

function roleOf({ command, args }: Invocation): ModelRole | undefined {
  if (command === "prompt") {
    return "chat";
  }
  const compares = command === "magnetise" || command === "cluster" ||
    (command === "filter" && args.sought !== undefined);
  return compares ? "embedding" : undefined;
}

/** The default that an invocation depends on. `large` and `small` give way to a lexical one. */
export function defaultNeededBy(invocation: Invocation): ModelRole | undefined {
  const { model } = invocation.args;
  const role = roleOf(invocation);
  const givesWay = role === "embedding" && SHORT_NAMES.has(String(model));
  return model === undefined || givesWay ? role : undefined;
}

export function embeddingModel(named: string | undefined, models: Models = {}): string {
  const { embedding: usual = LEXICAL } = models;
  const model = named ?? usual;
  return usual === LEXICAL && SHORT_NAMES.has(model) ? LEXICAL : SHORT_NAMES.get(model) ?? model;
}

/** Whether an invocation, leaving aside those nested in it, may call the endpoint. */
export function callsEndpoint(invocation: Invocation, models: Models | undefined): boolean {
  const role = roleOf(invocation);
  const named = invocation.args.model?.toString();
  return role === "chat" || (role === "embedding" && embeddingModel(named, models) !== LEXICAL);
}

/** What one run of a cell asks of the endpoint. */
export type Usage = {
  /** The calls that it needs, if none fails. */
  readonly planned: number;
  /** The answers and embeddings that it found stored, and does not pay for. */
  readonly stored: number;
  /** The calls that have ended. A call that was repeated counts once. */
  readonly calls: number;
  readonly inputTokens: number;
  readonly outputTokens: number;
};

export const NO_USAGE: Usage = { planned: 0, stored: 0, calls: 0, inputTokens: 0, outputTokens: 0 };

export function addUsage(usage: Usage, more: Partial<Usage>): Usage {
  const sum = (part: keyof Usage) => usage[part] + (more[part] ?? 0);
  return {
    planned: sum("planned"),
    stored: sum("stored"),
    calls: sum("calls"),
    inputTokens: sum("inputTokens"),
    outputTokens: sum("outputTokens"),
  };
}

function reuseText(stored: number): string {
  return stored === 0 ? "" : `, reusing ${counted(stored, "stored answer")}`;
}

/** "will make 10 model calls, reusing 10 stored answers" */
export function plannedText({ planned, stored }: Pick<Usage, "planned" | "stored">): string {
  return `will make ${counted(planned, "model call")}${reuseText(stored)}`;
}

/** "made 10 model calls, which used 900 input tokens and 80 output tokens" */
export function spentText({ calls, stored, inputTokens, outputTokens }: Usage): string {
  const output = outputTokens === 0 ? "" : ` and ${counted(outputTokens, "output token")}`;
  const tokens = inputTokens === 0 ? "" : `, which used ${counted(inputTokens, "input token")}`;
  return `made ${counted(calls, "model call")}${tokens && tokens + output}${reuseText(stored)}`;
}

/** The code of the caveat on a model's quote that is not in its source. */
export const UNLOCATED = "unlocated";
