import type { Limits } from "./limits.ts";

export type Engine = "quickjs" | "sqlite";

/** Workers read no files and compile nothing at run time, so each host has its way to these. */
export type Engines = {
  compiled(engine: Engine): Promise<WebAssembly.Module>;
  /** The texts of `js/guest*.js`, each after those that it imports. */
  guest(): Promise<readonly string[]>;
};

/** How a host stops an engine, which hears no events while it works. */
export type Oversight = {
  /** Runs an engine's work. A host that can will end work that is too deep to count its steps. */
  watch<Value>(work: () => Value): Value;
  /** Whether nobody waits for the cell any longer. It is asked between steps. */
  isAbandoned(): boolean;
};

/** What a host lends to a code cell. */
export type Sandbox = Oversight & { readonly limits: Limits; readonly engines: Engines };
