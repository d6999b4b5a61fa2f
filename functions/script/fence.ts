/** A tagged fence as arguments: its body is `code`, and `name=value` may follow its tag. */
import type { Json, JsonObject } from "../chain/canonical.ts";
import { suggest } from "../chain/suggest.ts";
import { printWord, readOptionName, SYNTAXES } from "./argument-syntax.ts";
import { isHostStep } from "./host-wiring.ts";
import { Scanner, SyntaxProblem } from "./scanner.ts";
import type { Parameter, Signature } from "./signature.ts";

/** A host step has many options, which may go on in lines that start with `#|`, as in Quarto. */
const OPENING_OF_STEP = /^.*(?:(?:\r\n|\r|\n)#\|.*)*/;

/** `start` is the offset after the tag. */
export function readFence(text: string, start: number, signature: Signature): JsonObject {
  const [opening] = (isHostStep(signature.name) ? OPENING_OF_STEP : /^[^\r\n]*/).exec(text) ?? [""];
  const lines = text.slice(opening.length).split(/\r\n|\r|\n/);
  const options = [
    ...Object.keys(signature.parameters).filter((name) => name !== "code"),
    "refreshed",
  ];
  const args: Record<string, Json> = { code: lines.slice(1, -1).join("\n") };
  const scanner = new Scanner(opening.replace(/^#\|/gm, "  "));
  scanner.offset = start;
  while (!scanner.atEnd()) {
    const offset = scanner.offset;
    const named = readOptionName(scanner);
    const name = named ?? options.find((option) =>
      signature.parameters[option]?.alone !== undefined && scanner.keyword(option)
    ) ?? scanner.expected(
      "the end of the line",
      "An option is name=value, with quotes around a value that has spaces. " +
        "The code starts on the line below the fence.",
    );
    if (!options.includes(name)) {
      const message = `${signature.name} has no option "${name}".`;
      throw new SyntaxProblem(offset, message, suggest(name, options, "options"));
    }
    if (Object.hasOwn(args, name)) {
      throw new SyntaxProblem(offset, `The option ${name}= is given twice.`);
    }
    const parameter = signature.parameters[name] ?? { type: "text", help: "" };
    args[name] = named === undefined ? parameter.alone ?? null : readValue(scanner, parameter);
  }
  return args;
}

function readValue(scanner: Scanner, parameter: Parameter): Json {
  const invocation = () => scanner.expected("a value");
  return SYNTAXES[parameter.type].read({ scanner, parameter, atStop: () => true, invocation });
}

export function printFence(tag: string, { code, ...options }: JsonObject): string {
  const words = Object.entries(options).filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}=${typeof value === "string" ? printWord(value) : value}`);
  const longest = (String(code).match(/^`{3,}/gm) ?? []).reduce(
    (a, b) => b.length > a.length ? b : a,
    "``",
  );
  return `${longest}\`${tag}${words.join("")}\n${code}\n${longest}\``;
}
