import type { Signatures } from "../script/signature.ts";
import { COMMANDS } from "./registry.ts";

/**
 * The commands without their code: what text is parsed with. They are plain data, and the package
 * ships them as such, so that a run which computes nothing loads no command.
 */
export const SIGNATURES: Signatures = COMMANDS.map(
  ({ run: _run, runGrouped: _runGrouped, ...signature }) => signature,
);
