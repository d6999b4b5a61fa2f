import { counted } from "../../chain/counted.ts";
import { USUAL_CHAT_MODEL } from "../../script/model-use.ts";
import { type ArgumentsOf, defineCommand, gives } from "../command.ts";
import { passageMeant } from "./passages.ts";
import { promptInput } from "./prompt-input.ts";
import type { Reply } from "./requests.ts";

/** These words are part of each stored answer's name: another wording has every row paid again. */
const USUAL_SYSTEM = "You are an AI assistant specialized in document analysis and summarization.";
const AS_JSON = "If you answer with a table, give it as JSON and nothing else: an array with an " +
  "object for each row, whose keys are the columns.";

const PARAMETERS = {
  instructions: {
    type: "passage",
    optional: true,
    alsoOption: true,
    help: "What to do with each text. `====` starts another pass of the same conversation. One " +
      "word may name a parameter or a stored text. Without any, the column `prompt` has them.",
  },
  column: { type: "column", optional: true, help: "The texts to send: `text`." },
  model: { type: "text", optional: true, help: "The model's name at the endpoint." },
  system: { type: "passage", optional: true, help: "The system instructions." },
  temperature: { type: "number", least: 0, default: 0, help: "Higher is more random." },
  overwrite: {
    type: "choice",
    choices: ["none", "failed", "all"],
    default: "none",
    help: "`failed` asks only for the rows that have no stored answer, and `all` for every row " +
      "once more. A retry or a refresh sets it.",
  },
  new: { type: "boolean", optional: true, help: "The same as `overwrite=all`." },
} as const;

/** Models write JSON more reliably than tables, with quotes and line breaks in their values. */
function turnOf(instruction: string, text: string | undefined): string {
  const hint = /\b(?:table|column)s?\b/i.test(instruction) ? AS_JSON : undefined;
  return [instruction, hint, text].filter((part) => part !== undefined).join("\n\n");
}

/** It counts stored answers too, so that a result does not depend on which run paid for what. */
function summaryOf(replies: readonly (readonly Reply[])[], model: string): string {
  const answers = [...new Set(replies.flat())].filter(({ failure }) => failure === undefined);
  const input = answers.reduce((sum, { inputTokens }) => sum + inputTokens, 0);
  const output = answers.reduce((sum, { outputTokens }) => sum + outputTokens, 0);
  const tokens = `, of ${counted(input, "input token")} and ${counted(output, "output token")}`;
  return `Made by the model ${model}: ${counted(answers.length, "answer")}${input ? tokens : ""}.`;
}

export const prompt = defineCommand({
  name: "prompt",
  version: 1,
  parameters: PARAMETERS,
  forms: ["{instructions}", ""],
  formTitles: { "{instructions}": "With instructions", "": "Without" },
  pinned: { parameter: "overwrite", pattern: "" },
  takesInput: "optional",
  takesAsides: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Asks a language model about each row's text, about one text, or about nothing.",
    details: "The answer is in `text`, and what was sent in `original_text`. An answer that is " +
      "JSON or a table becomes rows, and its column `quote` is looked up in the text, which gives " +
      "`statement_id`, `quote_start` and `quote_end`. Each answer is stored, and paid for once.",
    example: "prompt Give me a table of six jokes, with the columns title and joke",
    needs: "a model endpoint",
  },
  async run(args: ArgumentsOf<typeof PARAMETERS> & { refreshed?: string }, context) {
    const input = await promptInput(args, context);
    const model = args.model ?? context.setup.models?.chat ?? USUAL_CHAT_MODEL;
    const system = await passageMeant(args.system ?? USUAL_SYSTEM, context);
    const asked = input.rows.filter(({ passes }) => passes.length > 0);
    const answers = await context.ask("chat", {
      model,
      temperature: args.temperature,
      conversations: asked.map(({ text, passes }) => ({
        system,
        turns: passes.map((pass, at) => turnOf(pass, at === 0 ? text : undefined)),
      })),
      stamp: args.refreshed ?? (args.new || args.overwrite === "all" ? "new" : ""),
      takesOthers: args.overwrite === "failed",
    });
    let next = 0;
    const replies = input.rows.map(({ passes }) => passes.length > 0 ? answers[next++] : []);
    context.tell({ level: "info", text: summaryOf(replies, model) });
    const { promptTable } = await import("./prompt-table.ts");
    return gives(await promptTable(input, replies, model, context));
  },
});
