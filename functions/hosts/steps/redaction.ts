/** Takes secrets out of what a step prints, before any of it is shown or stored. */
import { Buffer } from "node:buffer";

/** A shorter line of a secret, such as a brace, says nothing of it. */
const SHORTEST_PART = 8;

/** Base64 spells a text in three ways, by where it starts. The edges depend on its neighbours. */
function inBase64(bytes: Buffer): string[] {
  return [0, 1, 2].map((shift) => {
    const whole = Buffer.concat([Buffer.alloc(shift), bytes]).toString("base64");
    return whole.slice(Math.ceil(shift * 4 / 3), Math.floor((shift + bytes.length) * 4 / 3));
  });
}

function spellingsOf(value: string): string[] {
  const others = [
    ...value.split(/\r?\n/).map((line) => line.trim()),
    encodeURIComponent(value.toWellFormed()),
    JSON.stringify(value).slice(1, -1),
    value.replaceAll("'", "'\\''"),
    ...inBase64(Buffer.from(value)),
  ];
  return [
    value,
    ...others.filter((other) => other.length >= Math.min(SHORTEST_PART, value.length)),
  ];
}

/** Bytes as text with one character for each, so that any output can be searched. */
const asBytes = (text: string) => Buffer.from(text).toString("latin1");

export class Redaction {
  /** The secret's name for each spelling. */
  private readonly names = new Map<string, string>();
  private readonly pattern?: RegExp;

  constructor(secrets: ReadonlyMap<string, string>) {
    for (const [name, value] of secrets) {
      spellingsOf(value).forEach((spelling) => this.names.set(asBytes(spelling), name));
    }
    const spellings = [...this.names.keys()].sort((one, other) => other.length - one.length);
    this.pattern = spellings.length > 0
      ? new RegExp(spellings.map(RegExp.escape).join("|"), "g")
      : undefined;
  }

  text(text: string): string {
    const { push, end } = this.stream();
    return Buffer.concat([push(Buffer.from(text)), end()]).toString();
  }

  /** A secret may be cut between two pieces, so what could be the start of one is held back. */
  stream(found: (name: string) => void = () => {}): { push(piece: Buffer): Buffer; end(): Buffer } {
    const { pattern, names } = this;
    let held = "";
    const release = (isLast: boolean) => {
      let [clean, from] = ["", 0];
      let limit = isLast ? held.length : this.firstOpenStart(held, 0);
      for (const { 0: spelling, index } of pattern ? held.matchAll(pattern) : []) {
        if (index >= limit) {
          break;
        }
        found(names.get(spelling) ?? "");
        clean += `${held.slice(from, index)}[secret ${names.get(spelling)}]`;
        from = index + spelling.length;
        limit = from > limit ? this.firstOpenStart(held, from) : limit;
      }
      clean += held.slice(from, limit);
      held = held.slice(limit);
      return Buffer.from(clean, "latin1");
    };
    return {
      push(piece) {
        if (pattern === undefined) {
          return piece;
        }
        held += piece.toString("latin1");
        return release(false);
      },
      end: () => release(true),
    };
  }

  private firstOpenStart(text: string, from: number): number {
    let first = text.length;
    for (const spelling of this.names.keys()) {
      for (let at = Math.max(from, text.length - spelling.length + 1); at < first; at++) {
        first = text[at] === spelling[0] && spelling.startsWith(text.slice(at)) ? at : first;
      }
    }
    return first;
  }
}
