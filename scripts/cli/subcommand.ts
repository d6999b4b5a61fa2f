import { resolve } from "node:path";
import process from "node:process";
import { parseArgs, type ParseArgsOptionsConfig } from "node:util";
import { ProblemError } from "../../functions/chain/problem.ts";
import type { Variables } from "../../functions/hosts/settings.ts";
import { print } from "./terminal.ts";

export const EXIT = { done: 0, failed: 1, usage: 2, interrupted: 130 } as const;

/** The call was a proper one, and the work could not be done. */
export class FailureError extends ProblemError {}

/** Takes the words after its name, and gives the exit code. */
export type Subcommand = (words: string[], variables?: Variables) => Promise<number>;

const COMMON = { data: { type: "string" }, help: { type: "boolean", short: "h" } } as const;

type Values<Options extends ParseArgsOptionsConfig> = ReturnType<
  typeof parseArgs<{ options: Options; allowPositionals: true }>
>["values"];

export type Call<Options extends ParseArgsOptionsConfig> = {
  readonly options: Values<Options>;
  readonly operands: readonly string[];
  /** The data folder. */
  readonly data: string;
  /** What `--data` said, for a subcommand that has a default of its own. */
  readonly givenData?: string;
  /** The environment. */
  readonly variables: Variables;
};

export function defineSubcommand<const Options extends ParseArgsOptionsConfig>(definition: {
  /** Its first line is the usage. */
  readonly help: string;
  readonly options: Options;
  /** The names of the words beside its options. `[NAME]` may be left out, and `NAME…` repeated. */
  readonly operands: readonly string[];
  run(call: Call<Options>): Promise<number>;
}): Subcommand {
  const { help, operands } = definition;
  const misuse = (message: string) =>
    new ProblemError(message, { mend: `\n${help.split("\n")[0]}` });
  function parse<Given extends ParseArgsOptionsConfig>(args: string[], options: Given) {
    try {
      return parseArgs({ args, options, allowPositionals: true });
    } catch (error) {
      throw misuse(`${(error instanceof Error ? error.message : "").split(/\.\s/)[0]}.`);
    }
  }
  return async (words, variables = process.env) => {
    const { values, positionals } = parse(words, { ...definition.options, ...COMMON });
    // The compiler cannot work out the values of options that are still generic.
    const options = values as Values<Options> & Values<typeof COMMON>;
    const common: Values<typeof COMMON> = options;
    if (common.help) {
      await print(`${help}\n`);
      return EXIT.done;
    }
    if (positionals.length < operands.filter((name) => !name.startsWith("[")).length) {
      throw misuse(`${operands[positionals.length]} is missing.`);
    }
    if (positionals.length > operands.length && !operands.at(-1)?.endsWith("…")) {
      throw misuse(`"${positionals[operands.length]}" is one word too many.`);
    }
    const data = resolve(common.data || String(variables.CAIRN_DATA || ".cairn"));
    return definition.run({
      options,
      operands: positionals,
      data,
      givenData: common.data,
      variables,
    });
  };
}

/** The value of an option that is a whole number. */
export function wholeNumber(name: string, text: string, least: number, most = Infinity): number {
  const value = /^\d+$/.test(text) ? Number(text) : NaN;
  if (!(value >= least && value <= most)) {
    const range = most === Infinity ? `from ${least}` : `from ${least} to ${most}`;
    throw new ProblemError(`${name} takes a whole number ${range}, not "${text}".`);
  }
  return value;
}

/** The value of an option that is one of a few words. */
export function oneOf<const Choice extends string>(
  name: string,
  text: string,
  choices: readonly Choice[],
): Choice {
  const choice = choices.find((known) => known === text);
  if (choice === undefined) {
    throw new ProblemError(`${name} takes one of ${choices.join(", ")}, not "${text}".`);
  }
  return choice;
}
