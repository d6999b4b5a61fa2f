import { type Problem, ProblemError } from "../../chain/problem.ts";

/** The library's refusal: it fails a cell, or answers a request with this status. */
export class LibraryError extends ProblemError {
  readonly status: 403 | 404 | 409;

  constructor(status: 403 | 404 | 409, message: string, details?: Omit<Problem, "message">) {
    super(message, details);
    this.status = status;
  }
}
