/**
 * What a command may ask of its host, because it needs the network, a process or the catalog. A
 * command may run on a thread, so a request and its answer are plain data. Each command adds its
 * own to this interface, with `declare module`; `execute/answers.ts` has the other side.
 */
// deno-lint-ignore no-empty-interface
export interface Requests {}

export type RequestName = keyof Requests & string;

type PartOf<Exchange, Part extends string> = Exchange extends Record<Part, infer Value> ? Value
  : never;

export type RequestOf<Name extends RequestName> = PartOf<Requests[Name], "request">;
export type AnswerOf<Name extends RequestName> = PartOf<Requests[Name], "answer">;

/** A host that has no answer to a request declines the cell, which leaves it to another. */
export type Ask = <Name extends RequestName>(
  name: Name,
  request: RequestOf<Name>,
) => Promise<AnswerOf<Name>>;
