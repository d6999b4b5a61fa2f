/** Building a parser takes longer than most workflows take to run, so each waits until it is used. */
type Grammar = typeof import("@lezer/python");

declare function require(name: string): Grammar;

export = {
  javascript: () => require("@lezer/javascript").parser,
  python: () => require("@lezer/python").parser,
};
