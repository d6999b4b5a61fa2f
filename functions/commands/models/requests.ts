/** What the commands on models ask of their host, which has the endpoint and the stored answers. */

/** Each turn is sent once the one before it is answered. */
export type Conversation = { readonly system: string; readonly turns: readonly string[] };

export type ChatRequest = {
  readonly model: string;
  readonly temperature: number;
  readonly conversations: readonly Conversation[];
  /** Only answers that were stored under this stamp are reused… */
  readonly stamp: string;
  /** …unless this is set. */
  readonly takesOthers: boolean;
};

export type Reply = {
  readonly text: string;
  readonly inputTokens: number;
  readonly outputTokens: number;
  /** Why it is no answer, as a sentence. `text` is then whatever came. */
  readonly failure?: string;
};

export type EmbeddingRequest = {
  readonly model: string;
  /** Distinct, not empty, and no longer than `LONGEST_EMBEDDED_BYTES`. */
  readonly texts: readonly string[];
};

/** OpenAI's models take 8,192 tokens, and a token is a byte of UTF-8 at least. */
export const LONGEST_EMBEDDED_BYTES = 8000;

declare module "../requests.ts" {
  interface Requests {
    /** For each conversation, a reply to each turn up to the first that failed. */
    chat: { request: ChatRequest; answer: Reply[][] };
    embeddings: { request: EmbeddingRequest; answer: Float32Array[] };
  }
}
