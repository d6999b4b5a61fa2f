import { ProblemError } from "../chain/problem.ts";

/** Text that does not parse, at an offset into the cell. */
export class SyntaxProblem extends ProblemError {
  readonly offset: number;

  constructor(offset: number, message: string, mend?: string) {
    super(message, { mend });
    this.offset = offset;
  }
}

/** The parser has come to a tag, and can go on only with the template's text in its place. */
export class TemplateWanted extends SyntaxProblem {
  readonly tag: string;
  /** A text is expected there, so the template is that text, whatever it holds. */
  readonly isText: boolean;
  /** What is to stand before that text. */
  readonly lead: string;

  constructor(offset: number, tag: string, isText: boolean, lead = "") {
    super(offset, `The template [${tag}] cannot be used here.`);
    this.tag = tag;
    this.isText = isText;
    this.lead = lead;
  }
}

export const IDENTIFIER = /[\p{L}_][\p{L}\p{M}\p{N}_]*/uy;

/** A run of characters that needs no quotes where a verb expects a name. */
const BARE_WORD = /(?:(?!::)[^\s,="“”`<>!()[\]])+/uy;

const CLOSING_QUOTES: Readonly<Record<string, string>> = {
  '"': '"',
  "'": "'",
  "`": "`",
  // Phones replace straight quotes with these as one types.
  "“": '”“"',
  "”": '”“"',
  "„": "“”",
  "‘": "’‘'",
};

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", r: "\r", "\\": "\\" };

const SLIDE_MARK = /[+-](?=[ \t]*(?:[\r\n]|$)|[ \t]+#)/y;
const COMMENT = /#[^\r\n]*/y;
const TEMPLATE = /\[[^[\]\r\n]+\]/y;

/** What was stepped over just before a fault, and may have been meant as part of the command. */
const SKIPPED = [
  [/\s[+-]\s*$/, "A lone + or - that ends a line is a slide mark: start the next line with it."],
  [/=[ \t]+#\w.*\s*$/, 'A # after a space starts a comment. Put the value in quotes: "#efefef"'],
] as const;

/** A cursor over one cell's text, which steps over spaces, comments and slide marks. */
export class Scanner {
  readonly text: string;
  offset = 0;

  constructor(text: string) {
    this.text = text;
  }

  /** Moves to the next thing that means something, and returns its offset. */
  skip(): number {
    while (this.offset < this.text.length) {
      const afterSpace = /\s/.test(this.text[this.offset - 1] ?? " ");
      if (/\s/.test(this.text[this.offset])) {
        this.offset++;
      } else if (!afterSpace || !(this.take(COMMENT) ?? this.take(SLIDE_MARK))) {
        break;
      }
    }
    return this.offset;
  }

  atEnd(): boolean {
    return this.skip() === this.text.length;
  }

  /** Takes what a sticky pattern matches next. */
  match(pattern: RegExp): string | undefined {
    this.skip();
    return this.take(pattern);
  }

  /** Takes a symbol, if it comes next. */
  symbol(symbol: string): boolean {
    const found = this.text.startsWith(symbol, this.skip());
    this.offset += found ? symbol.length : 0;
    return found;
  }

  /** Takes these words, in any case, if they all come next. */
  keyword(words: string): boolean {
    return this.attempt(() =>
      words.split(" ").every((word) => this.match(IDENTIFIER)?.toLowerCase() === word)
    );
  }

  /** Runs a reader, and steps back if it finds nothing. */
  attempt<Value>(read: () => Value): Value {
    const start = this.offset;
    const value = read();
    if (value === undefined || value === false) {
      this.offset = start;
    }
    return value;
  }

  /** Says whether a reader would find something, without moving. */
  sees(read: () => unknown): boolean {
    const start = this.offset;
    const value = read();
    this.offset = start;
    return value !== undefined && value !== false;
  }

  /** Takes a name: quoted, or a bare word. */
  word(): string | undefined {
    return this.quoted() ?? this.match(BARE_WORD);
  }

  atQuote(): boolean {
    return Object.hasOwn(CLOSING_QUOTES, this.text[this.skip()] ?? "");
  }

  /** Takes text in quotes or backticks. An unknown escape such as `\d` keeps its backslash. */
  quoted(): string | undefined {
    if (!this.atQuote()) {
      return undefined;
    }
    const start = this.offset;
    const closers = CLOSING_QUOTES[this.text[start]];
    let value = "";
    for (let at = start + 1; at < this.text.length; at++) {
      const character = this.text[at];
      const next = this.text[at + 1] ?? " ";
      if (closers.includes(character)) {
        this.offset = at + 1;
        return value.replace(/\r\n/g, "\n");
      }
      if (character === "\\" && (closers.includes(next) || Object.hasOwn(ESCAPES, next))) {
        value += ESCAPES[next] ?? next;
        at++;
      } else {
        value += character;
      }
    }
    throw new SyntaxProblem(start, "This quote is never closed.", `Add ${closers[0]} at its end.`);
  }

  /** Stops at a template's tag, if one comes next. */
  refuseTag(isText: boolean): undefined {
    const start = this.skip();
    const tag = this.take(TEMPLATE);
    if (tag !== undefined) {
      throw new TemplateWanted(start, tag.slice(1, -1), isText);
    }
  }

  /** Fails at the next word, saying what should have stood there. */
  expected(what: string, mend?: string): never {
    const start = this.skip();
    this.refuseTag(false);
    const found = /^(?:[\p{L}\p{N}_.]{1,40}|\S)/u.exec(this.text.slice(start, start + 80));
    const ending = found === null ? "the line ends" : `found "${found[0]}"`;
    const before = this.text.slice(0, start);
    const [, skipped] = SKIPPED.find(([pattern]) => pattern.test(before)) ?? [];
    throw new SyntaxProblem(start, `Expected ${what}, but ${ending}.`, skipped ?? mend);
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text)?.[0];
    this.offset += found?.length ?? 0;
    return found;
  }
}

export function quote(text: string, mark = '"'): string {
  const escaped = text.replaceAll("\\", "\\\\").replaceAll(mark, `\\${mark}`)
    .replaceAll("\n", "\\n").replaceAll("\r", "\\r").replaceAll("\t", "\\t");
  return mark + escaped + mark;
}

export function isIdentifier(text: string): boolean {
  IDENTIFIER.lastIndex = 0;
  return IDENTIFIER.exec(text)?.[0] === text;
}
