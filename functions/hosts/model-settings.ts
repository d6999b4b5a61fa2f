/** The operator's model endpoint. There is no default address: no text leaves until one is set. */
import { ProblemError } from "../chain/problem.ts";
import type { Answers } from "../execute/answers.ts";
import type { ModelHost } from "../execute/models/calling.ts";
import type { ModelEndpoint } from "../network/model-endpoint.ts";
import { embeddingModel, LEXICAL, type Models, USUAL_CHAT_MODEL } from "../script/model-use.ts";
import { readerOf, type Variables } from "./settings.ts";

/** Its value is not quoted, since an address may have a secret in it. */
function checkAddress(url: string): void {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!/^https?:$/.test(parsed?.protocol ?? "") || parsed?.username || parsed?.password) {
    throw new ProblemError("OPENAI_BASE_URL is not an http or https address without a login.", {
      mend: "Write it like https://api.openai.com/v1, and put the key in OPENAI_API_KEY.",
    });
  }
}

export function modelsFrom(variables: Variables): { models: Models; answers: Answers } {
  const { text, number } = readerOf(variables);
  const url = text("OPENAI_BASE_URL")?.trim() || undefined;
  const settings = {
    key: text("OPENAI_API_KEY")?.trim(),
    concurrency: Math.ceil(number("CAIRN_MODEL_CONCURRENCY", 4)),
    mostSeconds: number("CAIRN_MODEL_SECONDS", 300),
  };
  let opening: Promise<ModelEndpoint> | undefined;
  async function open(url: string): Promise<ModelEndpoint> {
    checkAddress(url);
    const { ModelEndpoint } = await import("../network/model-endpoint.ts");
    return new ModelEndpoint({ ...settings, url });
  }
  const host: ModelHost = {
    endpoint: url === undefined ? undefined : () => opening ??= open(url),
    mostCalls: number("CAIRN_MODEL_CALLS", 10_000),
  };
  const embedding = text("CAIRN_EMBEDDING_MODEL") ?? (url === undefined ? LEXICAL : "large");
  return {
    models: {
      chat: text("CAIRN_CHAT_MODEL") ?? USUAL_CHAT_MODEL,
      embedding: embeddingModel(undefined, { embedding }),
    },
    answers: {
      chat: async (request, asker) =>
        (await import("../execute/models/chat.ts")).answerChat(host, request, asker),
      embeddings: async (request, asker) =>
        (await import("../execute/models/embeddings.ts")).answerEmbeddings(host, request, asker),
    },
  };
}
