import type { Limits } from "./limits.ts";

export type Engine = "quickjs" | "sqlite";

/** Gives an engine's compiled code. Workers compile none at run time, so each host has its way. */
export type Engines = (engine: Engine) => Promise<WebAssembly.Module>;

/** What a host lends to a code cell. */
export type Sandbox = {
  readonly limits: Limits;
  readonly engines: Engines;
  /** Runs an engine's work. A host that can will end work that is too deep to count its steps. */
  watch<Value>(work: () => Value): Value;
};
