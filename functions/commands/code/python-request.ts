/** What a Python cell asks of its host. */
import { DeclinedError } from "../../chain/problem.ts";

export type PythonRequest = {
  /** A `Call`, as JSON. */
  readonly call: string;
  readonly seed: string;
  /** The wheels to install in the sandbox, as a `Setup` names them. */
  readonly wheels: readonly string[];
  /** In place of the sandbox. The fingerprint is the one in the key, if any host has told one. */
  readonly environment?: { readonly name: string; readonly fingerprint?: string };
};

declare module "../requests.ts" {
  interface Requests {
    /** The answer is the guest's reply. */
    python: { request: PythonRequest; answer: string };
  }
}

/** The answer of a host that cannot start processes. */
export function declinePython(): Promise<never> {
  return Promise.reject(
    new DeclinedError("This host cannot run Python.", {
      mend: "Have the operator start `cairn runner` for this workflow, or run it once on Deno " +
        "or Bun with the same catalog.",
    }),
  );
}
