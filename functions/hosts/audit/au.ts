/** A lineage as the `.au` JSON of SciCommander 0.5. */
import { dirname, relative } from "node:path";
import type { Lineage, Step } from "./lineage.ts";

type AuditInfo = {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly executors: readonly { readonly image: string; readonly command: readonly string[] }[];
  readonly tags: Readonly<Record<string, string | number>>;
  readonly upstream: readonly AuditInfo[];
};

export function auOf({ file, steps }: Lineage): AuditInfo {
  const byId = new Map(steps.map((step) => [step.id, step]));
  const told = new Set<Step>();
  function infoOf(step: Step, path: string): AuditInfo {
    // A step that is reached by several ways has its own upstream once, or the text would explode.
    const inputs = told.has(step) ? [] : step.inputs;
    told.add(step);
    const name = (one: string) => relative(step.folder, one);
    const makers = new Map(inputs.map((input) => [byId.get(input.maker ?? ""), input.path]));
    return {
      inputs: step.inputs.map((input) => name(input.path)),
      outputs: step.outputs.map((output) => name(output.path)),
      // SciCommander splits at every space, and joins the same way.
      executors: [{ image: "None", command: step.command.split(" ") }],
      tags: {
        output_path: name(path),
        start_time: new Date(step.startedAt).toISOString(),
        end_time: new Date(step.startedAt + step.ms).toISOString(),
        duration: Math.round(step.ms * 1e6),
        duration_s: Math.floor(step.ms / 1000),
        dir_depth: name(dirname(path)).split("/").filter(Boolean).length,
      },
      upstream: [...makers].flatMap(([maker, input]) => maker ? [infoOf(maker, input)] : []),
    };
  }
  return infoOf(steps[steps.length - 1], file.path);
}
