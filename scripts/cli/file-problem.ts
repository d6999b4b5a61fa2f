import { ProblemError } from "../../functions/chain/problem.ts";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

export function fileProblem(verb: string, name: string, error: unknown): ProblemError {
  const code = error instanceof Error && "code" in error ? String(error.code) : "";
  return new ProblemError(`Cannot ${verb} "${name}": ${REASONS[code] ?? error}.`);
}
