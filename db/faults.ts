/** Faults of storage, in words for users. A fault's own text may hold paths and queries. */
import type { Problem } from "../functions/chain/problem.ts";

/** The marks by which a fault is known, even after it has crossed from a thread as text. */
export const FAULTS = {
  blobs: "The blob store failed",
  catalog: "The catalog failed",
  swept: "Swept by gc",
} as const;

export type StorageProblem = { readonly status: 503 | 507; readonly problem: Problem };

export const SWEPT: Problem = {
  message: "Storage was being cleaned of something that this needed.",
  mend: "Nothing is lost: try again.",
};

const SORTS: readonly (StorageProblem & { readonly mark: RegExp })[] = [
  {
    // Deno's own calls give the system's words, and no code.
    mark:
      /ENOSPC|EDQUOT|EFBIG|SQLITE_FULL|No space left|Disk quota exceeded|File too large|disk is full/,
    status: 507,
    problem: { message: "The disk is full.", mend: "Free some space, then try again." },
  },
  {
    mark: /EMFILE|Too many open files/,
    status: 503,
    problem: {
      message: "The host has too many files open.",
      mend: "Raise its limit (ulimit -n), then try again.",
    },
  },
  { mark: new RegExp(FAULTS.swept), status: 503, problem: SWEPT },
  {
    mark: new RegExp(FAULTS.blobs),
    status: 503,
    problem: {
      message: "The blob store, which keeps files and tables, is failing.",
      mend: "Try again later. The host's log has the details.",
    },
  },
  {
    mark: new RegExp(`${FAULTS.catalog}|SQLITE_(?:BUSY|IOERR|CORRUPT|NOTADB|READONLY|CANTOPEN)`),
    status: 503,
    problem: {
      message: "The catalog is busy or failing.",
      mend: "Try again later. The host's log has the details.",
    },
  },
];

/** The first cause of an error. A failed query's own text has its arguments, which are users'. */
export function rootCauseOf(error: unknown): unknown {
  return error instanceof Error && error.cause instanceof Error ? rootCauseOf(error.cause) : error;
}

/** An error's code and text. */
export function describeFault(error: unknown): string {
  const cause = rootCauseOf(error);
  const code = cause instanceof Error && "code" in cause ? String(cause.code) : "";
  const text = String(cause).replace(/^Error: /, "");
  return text.includes(code) ? text : `${code}: ${text}`;
}

export function storageFault(mark: typeof FAULTS[keyof typeof FAULTS], cause: unknown): Error {
  return new Error(`${mark}: ${describeFault(cause)}`);
}

export function storageProblemOf(error: unknown): StorageProblem | undefined {
  const text = describeFault(error);
  return SORTS.find(({ mark }) => mark.test(text));
}
