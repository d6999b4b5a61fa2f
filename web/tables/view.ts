/** How a table is being looked at. It is said in the language's words, so it can become cells. */
import type { PageColumn } from "../../functions/chain/page.ts";
import type { Query } from "../source.ts";

export type View = {
  readonly sort?: { readonly column: PageColumn; readonly isDown: boolean; readonly line: string };
  /** Expressions, all of which must hold. */
  readonly conditions: readonly string[];
  /** Only the rows with a caveat. */
  readonly isDoubtful?: boolean;
};

export const AS_STORED: View = { conditions: [] };

function filterOf({ conditions }: View): string | undefined {
  return conditions.length > 1 ? conditions.map((one) => `(${one})`).join(" and ") : conditions[0];
}

/** Nothing for the table as it is stored. */
export function queryOf(view: View): Query | undefined {
  const query = {
    sort: view.sort && `${view.sort.isDown ? "-" : ""}${view.sort.column.position + 1}`,
    filter: filterOf(view),
    doubtful: view.isDoubtful ? "true" : undefined,
  };
  return Object.values(query).some((value) => value !== undefined) ? query : undefined;
}

export function linesOf(view: View): string[] {
  const filter = filterOf(view);
  return [...filter ? [`filter ${filter}`] : [], ...view.sort ? [view.sort.line] : []];
}
