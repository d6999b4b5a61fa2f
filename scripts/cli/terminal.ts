/** Results go to stdout, and everything else to stderr. */
import process from "node:process";

const COLOURS = { red: 31, green: 32, yellow: 33, dim: 2 } as const;
const STATUS_STEP_MS = 50;

export type Colour = keyof typeof COLOURS;

let status = { width: 0, shownAt: -Infinity };

// A reader that has seen enough, such as `head`, closes the pipe. That is no error.
process.stdout.on("error", (error) => process.exit(error.code === "EPIPE" ? 0 : 1));

export function print(output: string | Uint8Array): Promise<void> {
  clearStatus();
  return new Promise((resolve) => process.stdout.write(output, () => resolve()));
}

/** Users' text must not be able to move the cursor or recolour a terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (control) => control === "\t" ? " " : "\uFFFD");
}

/** No escape code goes to a pipe, to a dumb terminal, or where NO_COLOR is set (no-color.org). */
function takesCodes(stream: { isTTY?: boolean }): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

/** Text for stdout, made printable, and coloured where that is wanted. */
export function painted(
  text: string,
  colour?: Colour,
  stream: { isTTY?: boolean } = process.stdout,
): string {
  const plain = printable(text);
  return colour && takesCodes(stream) ? `\x1b[${COLOURS[colour]}m${plain}\x1b[0m` : plain;
}

export function clearStatus(): void {
  if (status.width > 0) {
    process.stderr.write(
      takesCodes(process.stderr) ? "\r\x1b[K" : `\r${" ".repeat(status.width)}\r`,
    );
    status = { width: 0, shownAt: -Infinity };
  }
}

export function tell(message: string): void {
  clearStatus();
  process.stderr.write(`${printable(message)}\n`);
}

/** A line that the next one replaces. It is shown on a terminal only. */
export function showStatus(text: string): void {
  if (process.stderr.isTTY) {
    const line = printable(text).replaceAll("\n", " ").slice(0, (process.stderr.columns || 80) - 1);
    clearStatus();
    process.stderr.write(painted(line, "dim", process.stderr));
    status = { width: line.length, shownAt: performance.now() };
  }
}

/** The same, for a count that changes faster than anyone reads. */
export function showCount(text: string): void {
  if (performance.now() - status.shownAt >= STATUS_STEP_MS) {
    showStatus(text);
  }
}
