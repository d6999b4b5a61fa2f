/**
 * Finds the cell that raised a caveat. A caveat names no cell, so that equal tables have equal
 * hashes. Its cause is found by going up from input to input for as long as they have it too.
 */
import type { Caveat, TableManifest } from "./artifacts.ts";
import type { Json } from "./canonical.ts";
import type { Hash } from "./hash.ts";
import type { Artifact, CellState } from "./states.ts";
import { parseObject } from "./store.ts";

type Read = (hash: Hash) => Promise<string | Uint8Array>;

type Step = Pick<CellState, "needs" | "output" | "result" | "action">;

/**
 * The index of the cell that raised a caveat which the cell at `index` shows. If two cells raised
 * the same words, `column`, where it was seen, tells them apart.
 */
export async function causeOf(
  caveat: Pick<Caveat, "code" | "message">,
  index: number,
  states: readonly Step[],
  read: Read,
  column?: string,
): Promise<number> {
  const search = new Search(caveat, read);
  let cause = index;
  let name = column;
  while (true) {
    const holders: { cell: number; columns: string[] }[] = [];
    for (const { cell, artifact } of inputsOf(states, cause)) {
      const columns = await search.columnsIn(artifact);
      if (columns !== undefined) {
        holders.push({ cell, columns });
      }
    }
    const words = clausesNaming(states[cause].action?.args, name);
    const trails = holders.flatMap(({ cell, columns }) =>
      columns.map((column) => ({ cell, column }))
    );
    const next = trails.find(({ column }) => words.some((text) => mentions(text, column))) ??
      trails.find(({ column }) => column === name) ?? trails[0] ?? holders[0];
    if (next === undefined) {
      return cause;
    }
    cause = next.cell;
    name = "column" in next ? next.column : undefined;
  }
}

/** What a cell's arguments say beside a column's name, such as the expression that makes it. */
function clausesNaming(args: Json | undefined, name: string | undefined): string[] {
  if (typeof args !== "object" || args === null || name === undefined) {
    return [];
  }
  const values = Object.values(args);
  return !Array.isArray(args) && values.includes(name)
    ? values.filter((value) => typeof value === "string").filter((value) => value !== name)
    : values.flatMap((value) => clausesNaming(value, name));
}

function mentions(text: string, column: string): boolean {
  return text === column || text.includes(`\`${column}\``) ||
    text.split(/[^\p{L}\p{N}_]+/u).includes(column);
}

/** The artifacts that a cell takes, each with the cell that made it. */
function inputsOf(states: readonly Step[], index: number): { cell: number; artifact: Artifact }[] {
  const { needs, action } = states[index];
  const taken = action && Object.values(action.inputs);
  return needs.flatMap((cell) => {
    const { result, output } = states[cell];
    const made = result
      ? Object.entries(result.outputs).map(([role, hash]) => ({ hash, kind: result.kinds[role] }))
      : [output];
    return made.flatMap((artifact) =>
      artifact && (taken?.includes(artifact.hash) ?? true) ? [{ cell, artifact }] : []
    );
  });
}

class Search {
  private readonly sought: Pick<Caveat, "code" | "message">;
  private readonly read: Read;
  /** Whether each list of a chunk's caveats has it. Cells share most of these. */
  private readonly seen = new Map<Hash, Promise<boolean>>();

  constructor(sought: Pick<Caveat, "code" | "message">, read: Read) {
    this.sought = sought;
    this.read = read;
  }

  /** The columns that have the caveat; none if only the table does; nothing if it is not there. */
  async columnsIn(artifact: Artifact): Promise<string[] | undefined> {
    const table = await this.tableOf(artifact);
    if (table === undefined) {
      return undefined;
    }
    const found = await Promise.all(table.columns.map(async ({ name, caveats, chunks }) => {
      const lists = chunks.flatMap((chunk) => chunk.caveats ?? []);
      return this.isIn(caveats) || await this.isInAny(lists) ? [name] : [];
    }));
    const columns = found.flat();
    return columns.length > 0 || this.isIn(table.caveats) ? columns : undefined;
  }

  private async tableOf({ hash, kind }: Artifact): Promise<TableManifest | undefined> {
    if (kind === "group") {
      const { table } = parseObject(await this.read(hash), kind);
      return this.tableOf({ hash: table, kind: "table" });
    }
    return kind === "table" ? parseObject(await this.read(hash), kind) : undefined;
  }

  private isIn(caveats: readonly Caveat[] = []): boolean {
    const { code, message } = this.sought;
    return caveats.some((caveat) => caveat.code === code && caveat.message === message);
  }

  private async isInAny(lists: readonly Hash[]): Promise<boolean> {
    for (const hash of lists) {
      const has = this.seen.get(hash) ??
        this.read(hash).then((bytes) => this.isIn(parseObject(bytes, "caveats").notes));
      this.seen.set(hash, has);
      if (await has) {
        return true;
      }
    }
    return false;
  }
}
