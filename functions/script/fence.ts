/** A tagged fence as arguments: its body is `code`, and `name=value` may follow its tag. */
import type { JsonObject } from "../chain/canonical.ts";
import { suggest } from "../chain/suggest.ts";
import { printWord, readOptionName } from "./argument-syntax.ts";
import { Scanner, SyntaxProblem } from "./scanner.ts";
import type { Signature } from "./signature.ts";

/** `start` is the offset after the tag. */
export function readFence(text: string, start: number, signature: Signature): JsonObject {
  const [opening, ...lines] = text.split(/\r\n|\r|\n/);
  const options = [
    ...Object.keys(signature.parameters).filter((name) => name !== "code"),
    "refreshed",
  ];
  const args: Record<string, string> = { code: lines.slice(0, -1).join("\n") };
  const scanner = new Scanner(opening);
  scanner.offset = start;
  while (!scanner.atEnd()) {
    const offset = scanner.offset;
    const name = readOptionName(scanner) ??
      scanner.expected("the end of the line", "The code starts on the line below the fence.");
    if (!options.includes(name)) {
      const message = `${signature.name} has no option "${name}".`;
      throw new SyntaxProblem(offset, message, suggest(name, options, "options"));
    }
    args[name] = scanner.word() ?? scanner.expected("a value");
  }
  return args;
}

export function printFence(tag: string, { code, ...options }: JsonObject): string {
  const words = Object.entries(options).filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}=${printWord(String(value))}`);
  const longest = (String(code).match(/^`{3,}/gm) ?? []).reduce(
    (a, b) => b.length > a.length ? b : a,
    "``",
  );
  return `${longest}\`${tag}${words.join("")}\n${code}\n${longest}\``;
}
