import type { Workspace } from "../table/table.ts";

/** A workspace for one stage of some work, whose progress fills that share of the whole. */
export function stageOf(workspace: Workspace, from: number, to: number): Workspace {
  return { ...workspace, progress: (done) => workspace.progress(from + (to - from) * done) };
}
