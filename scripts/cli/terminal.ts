/** Results go to stdout, and everything else to stderr. */
import process from "node:process";

const CLEAR_LINE = "\r\x1b[K";

let hasStatus = false;

// A reader that has seen enough, such as `head`, closes the pipe. That is no error.
process.stdout.on("error", (error) => process.exit(error.code === "EPIPE" ? 0 : 1));

export function print(output: string | Uint8Array): Promise<void> {
  return new Promise((resolve) => process.stdout.write(output, () => resolve()));
}

/** Users' text must not be able to move the cursor or recolour a terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (control) => control === "\t" ? " " : "\uFFFD");
}

export function tell(message: string): void {
  process.stderr.write(`${hasStatus ? CLEAR_LINE : ""}${printable(message)}\n`);
  hasStatus = false;
}

/** A line that the next one replaces. It is shown on a terminal only. */
export function showStatus(status: string): void {
  if (process.stderr.isTTY) {
    process.stderr.write(
      CLEAR_LINE + printable(status).slice(0, (process.stderr.columns || 80) - 1),
    );
    hasStatus = status !== "";
  }
}
