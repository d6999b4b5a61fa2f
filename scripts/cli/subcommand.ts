import { resolve } from "node:path";
import process from "node:process";
import { parseArgs, type ParseArgsOptionsConfig } from "node:util";
import { ProblemError } from "../../functions/chain/problem.ts";
import { print } from "./terminal.ts";

export const EXIT = { done: 0, failed: 1, usage: 2, interrupted: 130 } as const;

/** Takes the words after its name, and gives the exit code. */
export type Subcommand = (words: string[]) => Promise<number>;

const COMMON = { data: { type: "string" }, help: { type: "boolean", short: "h" } } as const;

type Values<Options extends ParseArgsOptionsConfig> = ReturnType<
  typeof parseArgs<{ options: Options; allowPositionals: true }>
>["values"];

export type Call<Options extends ParseArgsOptionsConfig> = {
  readonly options: Values<Options>;
  readonly operands: readonly string[];
  /** The data folder. */
  readonly data: string;
};

export function defineSubcommand<const Options extends ParseArgsOptionsConfig>(definition: {
  /** Its first line is the usage. */
  readonly help: string;
  readonly options: Options;
  /** The names of the words that it needs beside its options. */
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
  return async (words) => {
    const { values, positionals } = parse(words, { ...definition.options, ...COMMON });
    // The compiler cannot work out the values of options that are still generic.
    const options = values as Values<Options> & Values<typeof COMMON>;
    const common: Values<typeof COMMON> = options;
    if (common.help) {
      await print(`${help}\n`);
      return EXIT.done;
    }
    if (positionals.length < operands.length) {
      throw misuse(`${operands[positionals.length]} is missing.`);
    }
    if (positionals.length > operands.length) {
      throw misuse(`"${positionals[operands.length]}" is one word too many.`);
    }
    const data = resolve(common.data || process.env.CAIRN_DATA || ".cairn");
    return definition.run({ options, operands: positionals, data });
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
