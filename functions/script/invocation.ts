/** Reads and prints a verb with its arguments, as its signature's forms describe them. */
import { canonical, type Json } from "../chain/canonical.ts";
import { ProblemError } from "../chain/problem.ts";
import { suggest } from "../chain/suggest.ts";
import { readOptionName, SYNTAXES } from "./argument-syntax.ts";
import { printFence } from "./fence.ts";
import { formFor, leadingWords, parametersIn, parseForm, type Part } from "./forms.ts";
import { isIdentifier, Scanner, SyntaxProblem } from "./scanner.ts";
import {
  argumentAs,
  type Invocation,
  isOption,
  type Parameter,
  type ParameterType,
  type Signature,
  signatureNamed,
  type Signatures,
} from "./signature.ts";

/** An option of every command. It changes the key, and so makes a pinned cell run again. */
export const REFRESHED: Parameter = {
  type: "text",
  optional: true,
  help: "When its pinned result was last refreshed.",
};

const DEEPEST_NESTING = 8;

export function readInvocation(scanner: Scanner, signatures: Signatures, depth = 0): Invocation {
  if (depth > DEEPEST_NESTING) {
    throw new SyntaxProblem(scanner.skip(), `Commands nest ${DEEPEST_NESTING} deep at most.`);
  }
  // A longer verb gives way to a shorter one: `filter top > 3` is about the column `top`.
  const readings = readVerbs(scanner, signatures)
    .flatMap((verb) => verb.signature.forms.map((form) => ({ ...verb, form })));
  let furthest: SyntaxProblem | undefined;
  let meant: Signature | undefined;
  for (const { signature, end, form } of readings) {
    scanner.offset = end;
    try {
      const nested = (text?: string) =>
        readInvocation(text === undefined ? scanner : new Scanner(text), signatures, depth + 1);
      return { command: signature.name, args: readArguments(scanner, signature, form, nested) };
    } catch (error) {
      if (!(error instanceof SyntaxProblem)) {
        throw error;
      }
      // The form that got furthest is the one that was meant.
      const reached = furthest?.offset ?? -1;
      if (error.offset > reached || (error.offset === reached && signature === meant)) {
        [furthest, meant] = [error, signature];
      }
    }
  }
  throw furthest;
}

type Verb = { readonly verb: string; readonly signature: Signature };

const VERBS = new WeakMap<Signatures, Verb[]>();

function verbsOf(signatures: Signatures): Verb[] {
  const verbs = VERBS.get(signatures) ?? signatures.filter(({ forms }) => forms.length > 0)
    .flatMap((signature) =>
      [signature.name, ...signature.aliases ?? []].map((verb) => ({ verb, signature }))
    );
  VERBS.set(signatures, verbs);
  return verbs;
}

/** The verbs that the text may start with, longest first, and where each ends. */
function readVerbs(
  scanner: Scanner,
  signatures: Signatures,
): { signature: Signature; end: number }[] {
  const verbs = verbsOf(signatures);
  const initial = scanner.text[scanner.skip()]?.toLowerCase();
  const longestFirst = verbs.filter(({ verb }) => verb[0] === initial)
    .sort((one, other) => other.verb.length - one.verb.length);
  // `calculate differences = a - b` is `calculate`, though a longer verb starts the same way.
  const takeVerb = (verb: string) =>
    scanner.keyword(verb) && !(verb.includes(" ") && scanner.symbol("="));
  const start = scanner.skip();
  const found = longestFirst.flatMap(({ verb, signature }) => {
    scanner.offset = start;
    return takeVerb(verb) ? [{ signature, end: scanner.offset }] : [];
  });
  if (found.length > 0) {
    return found;
  }
  scanner.offset = start;
  const word = scanner.word() ?? scanner.expected("a command");
  const mend = suggest(word, verbs.map(({ verb }) => verb), "commands");
  throw new SyntaxProblem(start, `There is no command "${word}".`, mend);
}

function readArguments(
  scanner: Scanner,
  signature: Signature,
  form: string,
  invocation: (text?: string) => Invocation,
): Record<string, Json> {
  const args: Record<string, Json> = {};
  const options = Object.keys(signature.parameters).filter((name) =>
    (isOption(signature, name) || signature.parameters[name].alsoOption) && name !== "steps"
  );
  const optionNamed = (name: string | undefined) =>
    name === "refreshed"
      ? name
      : options.find((option) =>
        option === name || signature.parameters[option].aliases?.includes(name ?? "")
      );
  const atOption = () => scanner.sees(() => optionNamed(readOptionName(scanner)));
  const takeWord = (word: string) =>
    isIdentifier(word) ? scanner.keyword(word) : scanner.symbol(word);

  function readArgument(name: string, stops: readonly string[]): void {
    const parameter = signature.parameters[name] ?? REFRESHED;
    const atStop = () =>
      scanner.atEnd() || atOption() || stops.some((word) => scanner.sees(() => takeWord(word)));
    const start = scanner.skip();
    args[name] = SYNTAXES[parameter.type].read({ scanner, parameter, atStop, invocation });
    if (parameter.pattern && !new RegExp(parameter.pattern, "i").test(String(args[name]))) {
      throw new SyntaxProblem(start, `"${args[name]}" cannot be the ${name} here.`);
    }
  }

  /** `print highlights` is the option, and `print highlights of May` is words. */
  function takeLoneOption(): string | undefined {
    return options.filter((name) => signature.parameters[name].alone !== undefined).find((name) =>
      scanner.attempt(() => scanner.keyword(name) && (scanner.atEnd() || atOption()))
    );
  }

  function readOptions(): void {
    while (true) {
      const start = scanner.skip();
      const lone = takeLoneOption();
      const name = lone ?? scanner.attempt(() => optionNamed(readOptionName(scanner)));
      if (name === undefined) {
        return;
      }
      if (Object.hasOwn(args, name)) {
        throw new SyntaxProblem(start, `The option ${name}= is given twice.`);
      }
      if (lone === undefined) {
        readArgument(name, []);
      } else {
        args[name] = signature.parameters[name].alone ?? null;
      }
      scanner.symbol(",");
    }
  }

  function readParts(parts: readonly Part[], following: readonly Part[]): void {
    parts.forEach((part, index) => {
      const rest = [...parts.slice(index + 1), ...following];
      if ("word" in part) {
        if (!scanner.sees(() => takeWord(part.word))) {
          readOptions();
        }
        if (!takeWord(part.word)) {
          scanner.expected(`"${part.word}"`, `For example: ${lastLine(signature.help.example)}`);
        }
        return;
      }
      // A name that is being given may be spelt like an option: `parameter type = 1`.
      if (!("parameter" in part) || signature.parameters[part.parameter].type !== "newName") {
        readOptions();
      }
      if ("parameter" in part && Object.hasOwn(args, part.parameter)) {
        return;
      }
      if ("parameter" in part) {
        const choices = parametersIn(rest, true)
          .flatMap((name) => signature.parameters[name].choices ?? []);
        readArgument(part.parameter, [...leadingWords(rest), ...choices]);
        return;
      }
      const [word] = leadingWords(part.optional);
      if (word === undefined ? !scanner.atEnd() : scanner.sees(() => takeWord(word))) {
        readParts(part.optional, rest);
      }
    });
  }

  readParts(parseForm(form), []);
  readOptions();
  requireEnd(scanner, signature, options);
  for (const [name, parameter] of Object.entries(signature.parameters)) {
    if (parameter.default !== undefined) {
      args[name] ??= parameter.default;
    } else if (options.includes(name) && !parameter.optional && !Object.hasOwn(args, name)) {
      scanner.expected(`the option ${name}=`);
    }
  }
  return args;
}

function requireEnd(scanner: Scanner, signature: Signature, options: readonly string[]): void {
  if (scanner.atEnd()) {
    return;
  }
  const start = scanner.offset;
  const unknown = options.length > 0 ? readOptionName(scanner) : undefined;
  if (unknown !== undefined) {
    const message = `${signature.name} has no option "${unknown}".`;
    throw new SyntaxProblem(start, message, suggest(unknown, options, "options"));
  }
  const startsLine = /[\r\n]\s*$/.test(scanner.text.slice(0, start));
  scanner.expected(
    "the end of the command",
    startsLine
      ? "An indented line continues the one above."
      : "Text with spaces goes in double quotes; in an expression, a column's name in backticks.",
  );
}

function lastLine(text: string): string {
  return text.slice(text.lastIndexOf("\n") + 1);
}

/** The text that parses to this invocation. Options at their defaults are left out. */
export function printInvocation(invocation: Invocation, signatures: Signatures): string {
  const { command, args } = invocation;
  const signature = signatureNamed(signatures, command);
  if (signature === undefined) {
    throw new ProblemError(`There is no command "${command}".`);
  }
  const given = Object.keys(args).filter((name) => args[name] !== undefined && name !== "steps");
  const printArgument = (name: string) => {
    const { type } = signature.parameters[name] ?? REFRESHED;
    return printAs(type, args[name] ?? null, signatures);
  };
  if (signature.forms.length === 0) {
    const body = given.map(printArgument).join("");
    return signature.fences ? printFence(signature.fences[0], args) : body;
  }
  const isNamed = (name: string) => name === "refreshed" || isOption(signature, name);
  const parts = formFor(signature.forms, given.filter((name) => !isNamed(name)));
  if (parts === undefined) {
    throw new ProblemError(`These arguments fit no form of ${command}.`);
  }
  const printParts = (list: readonly Part[]): string[] =>
    list.flatMap((part) => {
      if ("optional" in part) {
        const isGiven = parametersIn(part.optional, false).every((name) => given.includes(name));
        return isGiven ? printParts(part.optional) : [];
      }
      return "word" in part ? [part.word] : [printArgument(part.parameter)];
    });
  const options = [...Object.keys(signature.parameters), "refreshed"]
    .filter((name) => given.includes(name) && isNamed(name))
    .filter((name) =>
      canonical(args[name] ?? null) !== canonical(signature.parameters[name]?.default ?? null)
    )
    .map((name) => `${name}=${printArgument(name)}`);
  // These types read on to the end of the cell, so the options must come before them.
  const optionsLead = parametersIn(parts, true).some((name) =>
    [
      "assignments",
      "changes",
      "expectations",
      "command",
      "variants",
      "match",
      "condition",
      "verbatim",
    ]
      .includes(
        signature.parameters[name].type,
      )
  );
  const words = printParts(parts);
  return [command, ...optionsLead ? [...options, ...words] : [...words, ...options]].join(" ")
    .replace(" \n", "\n");
}

function printAs<Type extends ParameterType>(
  type: Type,
  value: Json,
  signatures: Signatures,
): string {
  const printNested = (nested: Invocation) => printInvocation(nested, signatures);
  return SYNTAXES[type].print(argumentAs(type, value), printNested);
}
