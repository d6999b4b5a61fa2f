/** The cells that compute, and what each rests on: for `graph`, `why` and `affects`. */
import { ProblemError } from "../../functions/chain/problem.ts";
import type { Status } from "../../functions/chain/states.ts";
import { suggest } from "../../functions/chain/suggest.ts";
import { knownStates } from "../../functions/execute/known.ts";
import { lineNumbers } from "../../functions/script/print.ts";
import { excerptOf, type Line } from "./listing.ts";
import type { Opened } from "./opening.ts";
import { filesReadBy } from "./workflow-inputs.ts";

export type Node = {
  readonly id: string;
  readonly line: number;
  readonly command: string;
  readonly text: string;
  readonly status: Status;
  /** The names under which its outputs are handed down. */
  readonly names: readonly string[];
  /** The lines of the cells whose outputs it reads. */
  readonly needs: readonly number[];
  readonly files: readonly string[];
};

export type Dependencies = {
  readonly nodes: readonly Node[];
  /** The cell on a line, or that a name stands for. `store` and `recall` stand for what they pass. */
  find(word: string): Node;
};

export async function dependenciesOf(opened: Opened): Promise<Dependencies> {
  const { machine, draft } = opened;
  const { states } = await knownStates(machine, opened, draft);
  const lines = lineNumbers(draft);
  const makers = states.map(({ entry, needs }, index) => entry.cell.inert ? needs.at(0) : index);
  const named = states.flatMap(({ entry }, index) =>
    entry.cell.writes.flatMap(({ name }) =>
      name === undefined ? [] : [{ name, maker: makers[index] }]
    )
  );
  const nodes = states.flatMap(({ entry, status, needs }, index): Node[] => {
    const { command, text, inert } = entry.cell;
    return inert ? [] : [{
      id: entry.id,
      line: lines[index],
      command,
      text,
      status,
      names: named.filter(({ maker }) => maker === index).map(({ name }) => name),
      needs: needs.map((need) => lines[need]),
      files: [...filesReadBy({ ...draft, entries: [entry] })],
    }];
  });

  function makerFor(word: string): number | undefined {
    if (/^\d+$/.test(word)) {
      const index = lines.findLastIndex((line) => line <= Number(word));
      const height = draft.entries[index]?.cell.text.split(/\r\n|\r|\n/).length;
      return Number(word) < lines[index] + height ? makers[index] : undefined;
    }
    return named.findLast(({ name, maker }) => name === word && maker !== undefined)?.maker;
  }

  return {
    nodes,
    find(word) {
      const node = nodes.find(({ line }) => line === lines[makerFor(word) ?? -1]);
      if (node === undefined) {
        throw /^\d+$/.test(word)
          ? new ProblemError(`No cell on line ${word} computes or names anything.`)
          : new ProblemError(`Nothing is stored as "${word}".`, {
            mend: suggest(word, named.map(({ name }) => name), "stored names"),
          });
      }
      return node;
    },
  };
}

export function lineFor(node: Node): Line {
  const sources = [
    ...node.needs.map((line) => `line ${line}`),
    ...node.files.map((name) => `"${name}"`),
  ];
  const from = sources.length > 0 ? `from ${sources.join(", ")}` : "";
  return { fields: [`line ${node.line}`, node.status, excerptOf(node), from] };
}
