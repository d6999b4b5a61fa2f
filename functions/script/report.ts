/** The run report, the same from the command line and the API. */
import type { Draft } from "../chain/draft.ts";
import type { Hash } from "../chain/hash.ts";
import type { Message } from "../chain/objects.ts";
import { describeProblem, type PlacedProblem, placeProblem } from "../chain/problem.ts";
import type { Ending, Run } from "../chain/scheduler.ts";
import type { CellState } from "../chain/states.ts";
import type { Usage } from "./model-use.ts";
import { lineNumbers } from "./print.ts";
import type { Setup } from "./setup.ts";

export const REPORT_STATUSES = [
  "ran",
  "reused",
  "failed",
  "blocked",
  "frozen",
  "cancelled",
  "inert",
  // Only where a run left a cell for a later one, or for another host.
  "ready",
  "waiting",
] as const;

export type CellReport = {
  id: string;
  line: number;
  command: string;
  status: typeof REPORT_STATUSES[number];
  key: Hash | null;
  output: Hash | null;
  ms: number;
  /** The place, the cause and the mend, as one text. */
  error: string | null;
  /** The same, in parts. */
  problem?: PlacedProblem;
  messages: Message[];
  /** What it asked of a model in this run, even if it then failed. */
  usage?: Usage;
};

export type RunReport = {
  snapshot: Hash;
  cells: CellReport[];
  /** Only if its time ran out: ask again with this, and the run carries on. */
  resume?: string;
};

/** What a client is told while a run goes on. */
export type RunEvent =
  | { type: "start"; revision: Hash; setup: Setup }
  | { type: "running"; id: string; key: Hash }
  | { type: "progress"; id: string; key: Hash; fraction: number }
  | { type: "usage"; id: string; key: Hash; usage: Usage }
  | { type: "ended"; id: string; key: Hash; ending: Ending }
  | { type: "report"; report: RunReport };

export function reportOf(
  snapshot: Hash,
  draft: Draft,
  run: Run,
  usages?: ReadonlyMap<string, Usage>,
): RunReport {
  const lines = lineNumbers(draft);
  const cells = run.states.map((state, index): CellReport => {
    const { id, cell } = state.entry;
    const ending = run.endings.get(id);
    const problem = state.problem && placeProblem(state.problem, cell.text, lines[index]);
    return {
      id,
      line: lines[index],
      command: cell.command,
      status: statusOf(state, ending, run.isCancelled),
      key: state.key ?? null,
      output: state.output?.hash ?? null,
      ms: Math.round((ending?.ms ?? 0) * 10) / 10,
      error: problem ? describeProblem(problem) : null,
      problem,
      messages: [...state.result?.messages ?? []],
      ...usages?.has(id) && { usage: usages.get(id) },
    };
  });
  return { snapshot, cells };
}

function statusOf(
  { status, entry }: CellState,
  ending: Ending | undefined,
  isCancelled: boolean,
): CellReport["status"] {
  if (status === "failed" || status === "frozen") {
    return status;
  }
  if (entry.cell.inert) {
    return "inert";
  }
  if (status === "done") {
    return ending?.status === "ran" ? "ran" : "reused";
  }
  const isLeft = !isCancelled && (status === "ready" || status === "waiting");
  return isLeft || status === "blocked" ? status : "cancelled";
}
