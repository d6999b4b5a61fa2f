/** The tags that name templates: `[name]`, or with its version `[name-v3]`. */

export type Tag = { readonly name: string; readonly version?: number };

/** A name may not end as a version does. */
export const TEXT_NAME = /^(?!.*-v\d+$)[\p{L}\p{N}_][\p{L}\p{N}_|.-]{0,99}$/u;

/** What a tag may stand beside but not within: a fence, a quoted text, a comment or prose. */
const PIECES =
  /^(`{3,})\S[^]*?^\1|"(?:\\.|[^"\\])*"|`[^`\n]*`|“[^”]*”|(?<!\S)#.*|^[->].*|\[([^[\]\r\n]+)\]/gm;

/** `spelling` is what stands between the brackets. */
export function readTag(spelling: string): Tag {
  const [, name = spelling, version] = /^(.+)-v(\d{1,9})$/.exec(spelling) ?? [];
  return { name, version: version === undefined ? undefined : Number(version) };
}

export function spellTag({ name, version }: Tag): string {
  return version === undefined ? name : `${name}-v${version}`;
}

/** The text with a version written into each tag for which `versionOf` has one. */
export function retag(text: string, versionOf: (tag: Tag) => number | undefined): string {
  function respell(spelling: string): string {
    const tag = readTag(spelling);
    const version = versionOf(tag);
    return version ? spellTag({ ...tag, version }) : spelling;
  }
  return text.replace(PIECES, (piece, _ticks, spelling: string | undefined) => {
    if (spelling === undefined) {
      return piece;
    }
    // `repeat` takes several names in one tag: `[((one other))]`.
    const isList = /^\(\(.*\)\)$/.test(spelling);
    return `[${isList ? spelling.replace(/[^\s()]+/g, respell) : respell(spelling)}]`;
  });
}
