import type { Engines } from "../sandbox/sandbox.ts";

export const engines: Engines;
