/** What a host step asks of its host. A server runs no step. */
import type { Hash } from "../../chain/hash.ts";
import type { Result } from "../../chain/objects.ts";
import { DeclinedError, type Problem } from "../../chain/problem.ts";
import type { Task } from "../../chain/scheduler.ts";
import type { Artifact } from "../../chain/states.ts";
import type { Context } from "../command.ts";
import type { AnswerOf, RequestOf } from "../requests.ts";

export const SCRIPT_LANGUAGES = ["sh", "bash", "r"] as const;

export const EDITS = ["content", "line", "block", "ini", "json"] as const;

export type ScriptWork = {
  readonly sort: "script";
  readonly language: typeof SCRIPT_LANGUAGES[number];
  readonly code: string;
  readonly outputs?: readonly string[];
  /** It changes nothing, so `drift` runs it again. */
  readonly isCheck?: true;
};

export type HttpWork = {
  readonly sort: "http";
  readonly method: string;
  readonly url: string;
  readonly headers?: string;
  readonly body?: string;
  readonly json?: string;
  readonly bearer?: string;
  readonly statuses: readonly (readonly [number, number])[];
};

export type EditWork = {
  readonly sort: "edit";
  readonly path: string;
  readonly edit: typeof EDITS[number];
  readonly text: string;
  readonly replacing?: string;
  readonly marker?: string;
  readonly absent?: boolean;
  readonly mode?: string;
  readonly validate?: string;
};

export type Work =
  | ScriptWork
  | HttpWork
  | EditWork
  | { readonly sort: "file"; readonly path: string }
  | { readonly sort: "webhook"; readonly hook: string; readonly listen?: string };

/** One piece of work in one place. Its texts are as typed: the host fills in `$name`. */
export type StepRequest = {
  readonly work: Work;
  /** What its lines in the log start with. */
  readonly label: string;
  readonly variables: Readonly<Record<string, string>>;
  /** The names of variables that the host has. */
  readonly secrets: readonly string[];
  readonly env: readonly string[];
  /** What its folder holds. A table is written as CSV. */
  readonly files: Readonly<Record<string, Artifact>>;
  readonly on?: string;
  readonly as?: string;
  readonly skipIf?: string;
  readonly timeoutMs?: number;
  readonly retries: number;
  readonly backoffMs: number;
  /** What it prints is data, and no part of the log. */
  readonly isQuiet: boolean;
};

/** A step that fails throws instead, so nothing of it is stored. */
export type StepAnswer = {
  readonly status: "ok" | "skipped";
  readonly stdout?: Hash;
  /** What it wrote to stderr. */
  readonly log: string;
  readonly files: Readonly<Record<string, Hash>>;
  readonly notes: readonly string[];
};

export type RowsRequest = {
  readonly tasks: readonly Omit<Task, "key">[];
  /** How many run at once. */
  readonly most: number;
  /** A failure lets those under way finish, and a success cancels them. Neither starts any more. */
  readonly until?: "failure" | "success";
};

/** Neither, for one that was not started or was cancelled. */
export type RowEnding = { readonly result?: Result; readonly problem?: Problem };

declare module "../requests.ts" {
  interface Requests {
    hostStep: { request: StepRequest; answer: StepAnswer };
    /** Each row is an action of its own, so a later run takes up those that are missing. */
    hostRows: { request: RowsRequest; answer: readonly RowEnding[] };
    /** It starts no process, so a server answers it too. */
    approval: {
      request: { readonly typed: string; readonly question: string; readonly timeoutMs?: number };
      answer: { readonly by: string };
    };
  }
}

export function askHost<Name extends "hostStep" | "hostRows">(
  context: Context,
  name: Name,
  request: RequestOf<Name>,
): Promise<AnswerOf<Name>> {
  return context.ask(name, request).catch((error) => {
    throw error instanceof DeclinedError && error.message.includes(name)
      ? new DeclinedError("This is a host step, which a server does not run.", {
        mend: "Use `cairn run`, or have the operator start `cairn runner` for this workflow.",
      })
      : error;
  });
}
