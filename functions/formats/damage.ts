import { ProblemError } from "../chain/problem.ts";

export function damaged(format: string, detail?: string): ProblemError {
  return new ProblemError(
    `The file is damaged, or is not ${format}${detail ? `: ${detail}` : ""}.`,
    {
      mend: "Save or download it again. If it is of another kind, say which with format=.",
    },
  );
}

/** Runs a library's decoder. What that throws is about the file, and is for the user to see. */
export function decoding<Value>(format: string, decode: () => Value): Value {
  try {
    return decode();
  } catch (error) {
    throw asDamage(format, error);
  }
}

export function asDamage(format: string, error: unknown): ProblemError {
  if (error instanceof ProblemError) {
    return error;
  }
  // A library's own errors name a cause; those of the engine name only its code.
  const isNamed = error instanceof Error && !/^(?:Type|Range)Error$/.test(error.name);
  return damaged(format, isNamed ? error.message.slice(0, 120).replace(/\.$/, "") : undefined);
}
