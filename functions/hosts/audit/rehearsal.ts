/**
 * The words of a command, as Bash will expand them, without running it.
 *
 * The command is rewritten as a script in which each program only has its words printed. Loops over
 * words, assignments and `cd` stay, so Bash itself deals with quotes, globs, braces and variables.
 * Every branch is taken.
 */
import { spawnSync } from "node:child_process";
import { type Command, forEachChild, parse, type Redirect, type SyntaxNode } from "unbash";
import { ProblemError } from "../../chain/problem.ts";
import { codeOf } from "../ledger/contents.ts";
import { quoted } from "../ledger/quoting.ts";

export type Environment = Readonly<Record<string, string>>;

/** `first` is a program that has the command's own stdin, and `text` anything else with words. */
const KINDS = ["program", "first", "text", "<", ">", ">>"] as const;

export type Phrase = {
  readonly kind: typeof KINDS[number];
  readonly folder: string;
  readonly words: readonly string[];
};

export type Rehearsal = {
  readonly phrases: readonly Phrase[];
  /** Those that it takes from the environment. */
  readonly variables: readonly string[];
  /** Why not all of its words can be known beforehand. */
  readonly doubt?: string;
};

/** These change nothing, so a `$(…)` of them can be expanded ahead. */
const HARMLESS =
  /^(?:basename|cat|cut|dirname|echo|head|ls|nproc|printf|pwd|readlink|realpath|seq|tr|wc)$/;
/** These are run in the rehearsal too, as the words after them depend on them. */
const SETTERS = /^(?:cd|pushd|popd|shopt|unset|export|declare|readonly)$/;
const BINDERS = /^(?:read|mapfile|readarray|source|\.|set|let|getopts)$/;
const COMPOSERS = /^(?:eval|xargs|parallel)$/;
const BINDING_NODES = ["While", "ArithmeticFor", "ArithmeticCommand", "Select", "Function"];

const LONGEST_MS = 10_000;
const MOST_BYTES = 16 << 20;
const END = "end";
const SAY = `cairn_say() { builtin printf '%s\\0' "$#" "$PWD" "$@"; }`;
/** The script may be too long for an argument. */
const READ_AND_RUN = `read -r -d '' cairn_script; eval "$cairn_script"`;

export function nodesIn(node: SyntaxNode): SyntaxNode[] {
  const nodes = [node];
  for (const each of nodes) {
    forEachChild(each, (child) => void nodes.push(child));
  }
  return nodes;
}

export function isWriting({ operator, target }: Redirect): boolean {
  return operator.includes(">") && target?.value !== "/dev/null" &&
    !(operator === ">&" && /^(?:\d+|-)$/.test(target?.value ?? ""));
}

function isHarmless(node: SyntaxNode): boolean {
  switch (node.type) {
    case "Command":
      return HARMLESS.test(node.name?.text ?? "cat") &&
        !node.prefix.some(({ type }) => type === "Assignment");
    case "Redirect":
      return !isWriting(node);
    case "CommandExpansion":
    case "ArithmeticCommandExpansion":
      return node.script !== undefined && !node.script.errors?.length;
    default:
      return !["ProcessSubstitution", "Coproc", ...BINDING_NODES].includes(node.type);
  }
}

const takesStdin = (node: SyntaxNode) =>
  "redirects" in node && node.redirects.some(({ operator }) => operator.startsWith("<"));

class Rewriter {
  doubt?: string;

  /** `isFirst`: nothing is piped or redirected into it. */
  rewrite(node: SyntaxNode, isFirst: boolean): string {
    const hasStdin = isFirst && !takesStdin(node);
    switch (node.type) {
      case "Command":
        return this.children(node, false) + this.command(node, hasStdin);
      case "Pipeline":
        return node.commands.map((part, at) => {
          const text = this.rewrite(part, hasStdin && at === 0);
          return node.commands.length > 1 ? `(:\n${text})\n` : text;
        }).join("");
      case "Subshell":
      case "CommandExpansion":
      case "ProcessSubstitution":
        return `(:\n${this.children(node, hasStdin)})\n`;
      case "For": {
        const words = node.wordlist ?? [];
        return words.map((word) => this.rewrite(word, false)).join("") +
          `for ${node.name.text} in ${this.known(words)}; do :\n` +
          `${this.rewrite(node.body, hasStdin)}done\n`;
      }
      case "Redirect": {
        const kind = !isWriting(node) ? "<" : /<>|>>/.test(node.operator) ? ">>" : ">";
        const isDescriptor = kind === "<" && node.operator.endsWith("&");
        return this.children(node, false) +
          (node.target && !isDescriptor ? this.say(kind, [node.target]) : "");
      }
      case "HereDocBody":
        // It is not expanded, but a `$(…)` in it is as much in doubt as any.
        this.known([node]);
        return `${this.children(node, false)}cairn_say text ${quoted(node.text)}\n`;
      case "HereString":
        return this.children(node, false) + this.say("text", node.target ? [node.target] : []);
      case "TestUnary":
        return this.children(node, false) + this.say("text", [node.operand]);
      default:
        return this.children(node, hasStdin);
    }
  }

  private children(node: SyntaxNode, isFirst: boolean): string {
    let text = "";
    forEachChild(node, (child) => void (text += this.rewrite(child, isFirst)));
    return text;
  }

  private command({ name, prefix, args }: Command, isFirst: boolean): string {
    const settings = prefix.filter((part) => part.type === "Assignment");
    const values = settings.map(({ value }) => value)
      .flatMap((value) => value.type === "Word" ? [value] : value.elements);
    if (name === undefined) {
      return `${this.say("text", values)}${this.known(settings)}\n`;
    }
    if (COMPOSERS.test(name.value)) {
      this.doubt ??= `the words of ${name.value} are known only as it runs`;
    }
    if (SETTERS.test(name.text)) {
      return `${this.known([name, ...args])} >/dev/null\n`;
    }
    const words = args.filter((word) => word.type === "Word");
    return this.say("text", values) + this.say(isFirst ? "first" : "program", [name, ...words]);
  }

  private say(kind: Phrase["kind"], words: readonly (SyntaxNode & { text: string })[]): string {
    return words.length === 0 ? "" : `cairn_say '${kind}' ${this.known(words)}\n`;
  }

  /** The text of the words that can be expanded without any effect. */
  private known(words: readonly (SyntaxNode & { text: string })[]): string {
    return words.filter((word) => {
      const isKnown = nodesIn(word).every(isHarmless);
      if (!isKnown && !/^[<>]\(/.test(word.text)) {
        this.doubt ??= "what its $(…) gives is known only as it runs";
      }
      return isKnown;
    }).map(({ text }) => text).join(" ");
  }
}

function variablesIn(nodes: readonly SyntaxNode[]): string[] {
  const counters = nodes.flatMap((node) => node.type === "For" ? [node.name.value] : []);
  const names = nodes.flatMap((node) =>
    node.type === "SimpleExpansion"
      ? [node.text.slice(1)]
      : node.type === "ParameterExpansion"
      ? [node.parameter]
      : node.type === "ArithmeticWord" && !/^\d/.test(node.value)
      ? [node.value.replace("$", "")]
      : []
  );
  return [...new Set(names)].filter((name) => !counters.includes(name)).sort();
}

/** Nothing if the script did not reach its end. */
function phrasesIn(printed: string): Phrase[] | undefined {
  const fields = printed.split("\0");
  const phrases: Phrase[] = [];
  for (let at = 0; /^\d+$/.test(fields[at] ?? ""); at += Number(fields[at]) + 2) {
    const [folder, name, ...words] = fields.slice(at + 1, at + 2 + Number(fields[at]));
    if (name === END) {
      return phrases;
    }
    phrases.push({ kind: KINDS.find((known) => known === name) ?? "text", folder, words });
  }
}

export function rehearse(command: string, folder: string, environment: Environment): Rehearsal {
  const tree = parse(command);
  const nodes = nodesIn(tree);
  const named = variablesIn(nodes);
  const variables = named.filter((name) => Object.hasOwn(environment, name));
  if (tree.errors?.length) {
    return { phrases: [], variables, doubt: "its syntax is not understood" };
  }
  const rewriter = new Rewriter();
  const script = `${SAY}\n${rewriter.rewrite(tree, true)}cairn_say ${END}\n`;
  const { BASH_ENV: _, ...env } = environment;
  const { stdout, error } = spawnSync("bash", ["-c", READ_AND_RUN], {
    cwd: folder,
    env,
    input: script,
    stdio: ["pipe", "pipe", "ignore"],
    encoding: "utf8",
    timeout: LONGEST_MS,
    maxBuffer: MOST_BYTES,
  });
  if (codeOf(error) === "ENOENT") {
    throw new ProblemError("Commands are run by Bash, which is not on the PATH.");
  }
  const phrases = phrasesIn(stdout ?? "");
  const binds = nodes.some((node) =>
    BINDING_NODES.includes(node.type) ||
    (node.type === "Command" && BINDERS.test(node.name?.value ?? "") && !setsOptionsOnly(node))
  );
  const doubt = phrases === undefined
    ? "its words cannot be expanded ahead"
    : binds && named.length > 0
    ? "its variables are known only as it runs"
    : rewriter.doubt;
  return { phrases: phrases ?? [], variables, doubt };
}

/** As in `set -euo pipefail`. */
function setsOptionsOnly({ name, args }: Command): boolean {
  return name?.value === "set" && args.every(({ text }) => /^(?:[-+]\w+|pipefail)$/.test(text));
}

/** Whether the command's own text sends all of its stdout to files. */
export function printsNothing(command: string): boolean {
  function isSilent(node: SyntaxNode | undefined): boolean {
    switch (node?.type) {
      case "Script":
      case "AndOr":
        return node.commands.every(isSilent);
      case "Statement":
        return isSilent(node.command);
      case "Pipeline":
        return isSilent(node.commands.at(-1));
      case "Command":
      case "Redirected":
        return node.redirects.some((one) =>
          one.type === "Redirect" && isWriting(one) && one.descriptor === undefined &&
          !one.target?.value.startsWith("/dev/")
        );
      default:
        return false;
    }
  }
  return isSilent(parse(command));
}
