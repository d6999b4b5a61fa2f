/** What one try of a step prints: without its secrets, shown as it comes, and kept. */
import { Buffer } from "node:buffer";
import { appendFileSync } from "node:fs";
import type { Redaction } from "./redaction.ts";

/** The most of stdout that is shown, of stderr that is kept, and of one line. */
const MOST_CHARACTERS = 1 << 20;
const PRINTED_CHARACTERS = 16_000;

type Channel = { push(piece: Buffer): void; end(): void };

export class StepLog {
  /** The end of stderr. */
  errors = "";
  /** The end of both streams, for a failure to show. */
  printed = "";
  readonly stdout: Channel;
  readonly stderr: Channel;

  /** All of stdout goes to `spool`, a file. */
  constructor(redaction: Redaction, show: (line: string) => void, spool: string, isQuiet: boolean) {
    let room = isQuiet ? 0 : MOST_CHARACTERS;
    // The bytes of an archive or an image would garble a terminal.
    let isText = true;
    const keep = (bytes: Buffer) => {
      isText &&= !bytes.includes(0);
      appendFileSync(spool, bytes);
    };
    this.stdout = channel(redaction, keep, (lines) => {
      this.printed = (this.printed + (isText ? lines : "")).slice(-PRINTED_CHARACTERS);
      if (room > 0) {
        room = isText ? room - lines.length : 0;
        linesOf(room > 0 ? lines : "The rest of stdout is kept, but not shown.").forEach(show);
      }
    });
    this.stderr = channel(redaction, () => {}, (lines) => {
      this.printed = (this.printed + lines).slice(-PRINTED_CHARACTERS);
      this.errors = (this.errors + lines).slice(-MOST_CHARACTERS);
      linesOf(lines).forEach(show);
    });
  }

  end(): void {
    this.stdout.end();
    this.stderr.end();
    this.errors = this.errors.toWellFormed();
    this.printed = this.printed.toWellFormed();
  }
}

const linesOf = (text: string) => text.replace(/\r?\n$|\r$/, "").split(/\r\n|\r|\n/);

function channel(
  redaction: Redaction,
  onBytes: (bytes: Buffer) => void,
  onLines: (text: string) => void,
): Channel {
  const cleaning = redaction.stream();
  const decoder = new TextDecoder();
  let open = "";
  const take = (bytes: Buffer, isLast: boolean) => {
    onBytes(bytes);
    open += decoder.decode(bytes, { stream: !isLast });
    const end = isLast || open.length > MOST_CHARACTERS
      ? open.length
      : Math.max(open.lastIndexOf("\n"), open.lastIndexOf("\r")) + 1;
    if (end > 0) {
      onLines(open.slice(0, end));
      open = open.slice(end);
    }
  };
  return {
    push: (piece) => take(cleaning.push(piece), false),
    end: () => take(cleaning.end(), true),
  };
}
