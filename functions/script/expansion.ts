/**
 * Cells that stand for other text: templates, procedures and calls. Each carries that text with it,
 * so a revision needs no library to be read. The parser never fails on one: where the text is not
 * at hand, or does not fit, the cell is saved all the same, and says so when it runs.
 */
import type { Cell } from "../chain/objects.ts";
import { describeProblem } from "../chain/problem.ts";
import { TagsListed } from "./repeat-syntax.ts";
import { quote, SyntaxProblem, TemplateWanted } from "./scanner.ts";
import { argumentAs, type Invocation, signatureNamed, type Signatures } from "./signature.ts";
import { cellOf } from "./wiring.ts";

export type Expander = {
  readonly signatures: Signatures;
  /** Cells whose texts may be used again: those of the draft that was edited. */
  readonly known: readonly Pick<Cell, "command" | "args" | "templates">[];
  /** Parses one cell's text, and throws `TemplateWanted` at a tag. */
  invocationOf(text: string): Invocation;
  /** The texts of the cells in a script that are not frozen. */
  split(script: string): string[];
};

const MOST_EXPANSIONS = 200;
const LONGEST_EXPANSION = 1_000_000;

/** A tag whose text is not at hand. */
class Unknown extends Error {}

export function expandCell(text: string, expander: Expander): Cell {
  const templates = new Map<string, string>();
  let expansions = 0;
  let characters = 0;

  function bodyOf(tag: string): string {
    const body = expander.known.find((cell) => Object.hasOwn(cell.templates ?? {}, tag))
      ?.templates?.[tag];
    if (body === undefined) {
      throw new Unknown(tag);
    }
    templates.set(tag, body);
    characters += body.length;
    if (++expansions > MOST_EXPANSIONS || characters > LONGEST_EXPANSION) {
      throw new SyntaxProblem(0, "Its templates expand too far; one may contain itself.");
    }
    return body;
  }

  const stepsOf = (script: string) =>
    expander.split(script).map(expand).filter(({ command }) => command !== "prose");

  function expand(source: string): Invocation {
    try {
      return elaborate(expander.invocationOf(source), stepsOf, expander);
    } catch (error) {
      if (error instanceof TagsListed && error.text !== source) {
        return expand(error.text);
      }
      if (!(error instanceof TemplateWanted)) {
        throw error;
      }
      const body = bodyOf(error.tag);
      const rest = source.slice(error.offset + error.tag.length + 2);
      const alone = /^(?:\s+refreshed=(\S+))?(?:\s+[+-])?(?:\s+#.*)?\s*$/.exec(rest);
      if (error.offset > 0 || alone === null) {
        // The line break ends any comment in the body.
        const filling = error.isText ? error.lead + quote(body.trim()) : `${body.trim()}\n`;
        return expand(source.slice(0, error.offset) + filling + rest);
      }
      const steps = stepsOf(body);
      if (steps.length === 0) {
        return { command: "prose", args: { markdown: body } };
      }
      const { command, args } = steps.length === 1
        ? steps[0]
        : { command: "template", args: { steps } };
      return { command, args: alone[1] ? { ...args, refreshed: alone[1] } : args };
    }
  }

  function expandOrExplain(): Invocation {
    try {
      return expand(text);
    } catch (error) {
      if (error instanceof Unknown) {
        return { command: "template", args: { wanted: error.message } };
      }
      if (!(error instanceof SyntaxProblem) || templates.size === 0) {
        throw error;
      }
      const tags = [...templates.keys()].map((tag) => `[${tag}]`).join(", ");
      return {
        command: "template",
        args: { fault: `With ${tags}: ${describeProblem(error.problem)}` },
      };
    }
  }

  const cell = cellOf(text, expandOrExplain(), expander.signatures);
  return templates.size === 0 ? cell : { ...cell, templates: Object.fromEntries(templates) };
}

/** Gives `apply` the steps of its procedure, and `call` those that it was saved with. */
function elaborate(
  { command, args }: Invocation,
  stepsOf: (script: string) => Invocation[],
  { known, signatures }: Expander,
): Invocation {
  if (command === "call") {
    const saved = known.find((cell) =>
      cell.command === command && cell.args.steps && cell.args.revision === args.revision
    );
    return { command, args: { ...args, steps: saved?.args.steps } };
  }
  if (command !== "apply") {
    return { command, args };
  }
  const steps = stepsOf(argumentAs("text", args.procedure ?? ""));
  const isBody = (step: Invocation) => signatureNamed(signatures, step.command)?.fences;
  const languages = [...new Set(steps.filter(isBody).map((step) => step.command))];
  const language = args.language ?? languages[0];
  if (args.language !== undefined && !languages.includes(String(language))) {
    const mend = languages.length > 0 ? `It has: ${languages.join(", ")}.` : undefined;
    throw new SyntaxProblem(0, `The procedure has no body in ${language}.`, mend);
  }
  const chosen = steps.filter((step) => !isBody(step) || step.command === language);
  // Its comments, and its other bodies, stay out of the key.
  return { command, args: { ...args, procedure: "", steps: chosen } };
}
