import type { Status } from "../../functions/chain/states.ts";
import { dependenciesOf, type Node } from "./dependencies.ts";
import { excerptOf, JSON_OPTION } from "./listing.ts";
import { BRANCH_OPTION, withWorkflow, WORKFLOW_HELP } from "./opening.ts";
import { deliver } from "./output.ts";
import { refuseOverwriting } from "./overwriting.ts";
import { defineSubcommand, EXIT, oneOf } from "./subcommand.ts";
import { printable } from "./terminal.ts";

const FORMATS = ["dot", "svg", "json"] as const;

const FILLS: Readonly<Partial<Record<Status, string>>> = {
  done: "#dff0e0",
  failed: "#f8d9d6",
  blocked: "#eeeeee",
  frozen: "#e0ebf7",
};

/** In a label, Graphviz reads a backslash as an escape, and an ampersand as an entity's start. */
function label(...lines: string[]): string {
  const escaped = lines.map((line) =>
    printable(line).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")
  );
  return `label="${escaped.join("\\n")}"`;
}

function dotOf(nodes: readonly Node[]): string {
  const files = [...new Set(nodes.flatMap((node) => node.files))];
  const statements = [
    'node [shape=box, style="rounded,filled", fillcolor=white, fontname=Helvetica, fontsize=11]',
    ...files.map((name, index) => `file${index} [${label(name)}, shape=note, style=filled]`),
    ...nodes.flatMap((node) => {
      const facts = [`line ${node.line}`, node.status, ...node.names].join(" · ");
      return [
        `line${node.line} [${label(excerptOf(node), facts)}, fillcolor="${
          FILLS[node.status] ?? "white"
        }"]`,
        ...node.files.map((name) => `file${files.indexOf(name)} -> line${node.line}`),
        ...node.needs.map((line) => `line${line} -> line${node.line}`),
      ];
    }),
  ];
  return `digraph workflow {\n${statements.map((statement) => `  ${statement};\n`).join("")}}\n`;
}

async function svgOf(dot: string): Promise<string> {
  const { instance } = await import("@viz-js/viz");
  return (await instance()).renderString(dot, { format: "svg" });
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn graph WORKFLOW [--format dot|svg|json] [-o FILE] [--branch NAME]

Draws the cells and files, with an arrow from each to the cells that read it.
${WORKFLOW_HELP}

  --format FORMAT    Without it, the format that -o's ending names, or else dot
  --json             The same as --format json
  -o, --output FILE  Write to FILE
  --branch NAME      main unless told
  --data DIR         The data folder`,
  options: {
    format: { type: "string" },
    output: { type: "string", short: "o" },
    ...BRANCH_OPTION,
    ...JSON_OPTION,
  },
  operands: ["WORKFLOW"],
  async run(call) {
    const { output, json } = call.options;
    await refuseOverwriting(call.operands[0], "-o", output);
    const usual = json ? "json" : FORMATS.find((known) => output?.endsWith(`.${known}`)) ?? "dot";
    const format = oneOf("--format", call.options.format ?? usual, FORMATS);
    return withWorkflow(call, call.operands[0], async (opened) => {
      const { nodes } = await dependenciesOf(opened);
      const dot = dotOf(nodes);
      const texts = {
        dot: () => dot,
        svg: () => svgOf(dot),
        json: () => `${JSON.stringify({ cells: nodes }, null, 2)}\n`,
      };
      await deliver([await texts[format]()], output);
      return EXIT.done;
    });
  },
});
