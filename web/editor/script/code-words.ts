/** The everyday words of the code languages that CodeMirror's own completion lacks. */

const words = (text: string) => text.trim().split(/\s+/);

export const SQL_FUNCTIONS = words(`
  abs avg coalesce count date dense_rank group_concat ifnull iif instr julianday lag lead length
  lower max min ntile nullif rank round row_number strftime substr sum total trim upper
`);

export const JS_GLOBALS = words(`
  Array Date JSON Map Math Number Object Set String parseFloat parseInt structuredClone
`);

const JS_STATICS = new Map(Object.entries({
  Array: words("from isArray"),
  JSON: words("parse stringify"),
  Map: words("groupBy"),
  Math: words("abs ceil exp floor log log10 max min PI pow round sign sqrt trunc"),
  Number: words("isFinite isInteger isNaN"),
  Object: words("entries fromEntries groupBy keys values"),
}));

const JS_MEMBERS = words(`
  at endsWith every filter find flatMap forEach includes indexOf join length map padStart push
  reduce replaceAll slice some sort split startsWith toFixed toLowerCase toSorted toUpperCase trim
`);

const PYTHON_MEMBERS = words(`
  append count day endswith extend get items join keys lower month pop replace setdefault sort
  split startswith strip update upper values weekday year
`);

/** What may follow `owner.`. Types are not inferred, so it is what lists, rows and texts have. */
export function membersOf(owner: string, isPython: boolean): readonly string[] {
  return isPython ? PYTHON_MEMBERS : JS_STATICS.get(owner) ?? JS_MEMBERS;
}
