/** `$name` and `${name}` outside a script, where no shell reads them. */
import { ProblemError } from "../../chain/problem.ts";
import { suggest } from "../../chain/suggest.ts";

type Variables = Readonly<Record<string, string>>;

/** Makes a value fit the place where it stands, which is at `offset` of the text. */
type Escape = (value: string, offset: number) => string;

/** For an address, a path or a header. A name without a value is an error, and `$$` is a `$`. */
export function fill(
  text: string,
  variables: Variables,
  escape: Escape = (value) => value,
): string {
  return text.replace(/\$(?:\$|\{([A-Za-z_]\w*)\}|([A-Za-z_]\w*))/g, (_, braced, bare, offset) => {
    const name: string | undefined = braced ?? bare;
    if (name !== undefined && !Object.hasOwn(variables, name)) {
      throw new ProblemError(`$${name} is no parameter, column or secret of this step.`, {
        mend: suggest(name, Object.keys(variables), "names") ?? "Write $$ for a dollar sign.",
        subject: name,
      });
    }
    return name === undefined ? "$" : escape(variables[name], offset);
  });
}

/** For content, which has dollar signs of its own: only a `${name}` that has a value is filled. */
export function fillContent(
  text: string,
  variables: Variables,
  escape: Escape = (value) => value,
): string {
  return text.replace(
    /\$\{([A-Za-z_]\w*)\}/g,
    (whole, name, offset) =>
      Object.hasOwn(variables, name) ? escape(variables[name], offset) : whole,
  );
}

/** For a header or a line of a file, where a line break would start another. */
export const onOneLine: Escape = (value) => {
  if (/[\r\n]/.test(value)) {
    throw new ProblemError("A value has a line break, and its place is one line.");
  }
  return value;
};

/** Inside a string a value is part of it. Elsewhere it is a number or a boolean, or else a string. */
export function inJson(text: string): Escape {
  return (value, offset) => {
    const isInString = text.slice(0, offset).replace(/"(?:\\.|[^"\\])*"/g, "").includes('"');
    if (isInString) {
      return JSON.stringify(value).slice(1, -1);
    }
    const isLiteral = /^(?:true|false|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?)$/.test(value);
    return isLiteral ? value : JSON.stringify(value);
  };
}
