/** Secrets by name: from the environment, or else from a file that age encrypted. */
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { DeclinedError, ProblemError } from "../../chain/problem.ts";
import { readerOf, type Variables } from "../settings.ts";

export function secretsFileOf(variables: Variables, folder: string): string {
  return resolve(readerOf(variables).text("CAIRN_SECRETS") ?? join(folder, "secrets.age"));
}

export class Vault {
  /** Every secret that has been met. Each step's output is cleared of them all. */
  readonly known = new Map<string, string>();
  private readonly variables: Variables;
  private readonly file: string;
  private readonly expected: readonly string[];
  private opening?: Promise<ReadonlyMap<string, string>>;

  /** `expected` are the secrets of the whole workflow: a step may print what another has written. */
  constructor(variables: Variables, folder: string, expected: readonly string[]) {
    this.variables = variables;
    this.file = secretsFileOf(variables, folder);
    this.expected = expected;
  }

  async secrets(names: readonly string[]): Promise<Record<string, string>> {
    for (const name of [...names, ...this.expected]) {
      const value = readerOf(this.variables).text(name) ??
        await this.stored(name).catch((error) => {
          if (names.includes(name)) {
            throw error instanceof ProblemError
              ? new DeclinedError(error.message, error.problem)
              : error;
          }
        });
      if (value) {
        this.known.set(name, value);
      } else if (names.includes(name)) {
        throw new DeclinedError(`This host has no secret ${name}.`, {
          mend: `Set that variable, or store it: cairn secrets set ${name}`,
          subject: name,
        });
      }
    }
    return Object.fromEntries(names.map((name) => [name, this.known.get(name) ?? ""]));
  }

  private async stored(name: string): Promise<string | undefined> {
    if (existsSync(this.file)) {
      this.opening ??= import("./secrets-file.ts")
        .then(({ readSecrets }) => readSecrets(this.file, this.variables));
      return (await this.opening).get(name);
    }
  }
}
