/** A lineage as one page of HTML, with a graph. It has no script, and loads nothing. */
import { html, raw } from "hono/html";
import { counted } from "../../chain/counted.ts";
import type { FileVersion } from "../ledger/ledger.ts";
import { shownFrom } from "../ledger/paths.ts";
import { type Lineage, STATES, type Step, warningsOf } from "./lineage.ts";

/** Graphviz takes minutes over thousands of nodes, and nobody could read them. */
const FILES_DRAWN = 8;
const STEPS_DRAWN = 300;
const LONGEST_LABEL = 60;

const STYLE = `
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
body { max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
figure { margin: 0; padding: 1rem; overflow-x: auto; background: white; border-radius: 6px; }
svg { display: block; margin: auto; }
pre { margin: 0; padding: .5rem .75rem; white-space: pre-wrap; background: #8882; border-radius: 6px; }
li { margin-bottom: 1.5rem; }
p { margin: .25rem 0; }
small { opacity: .75; }
dl { display: grid; grid-template-columns: 4rem 1fr; margin: 0; }
dt { grid-column: 1; }
dd { grid-column: 2; margin: 0; }`;

/** In a label, Graphviz reads a backslash as an escape, and an ampersand as an entity's start. */
function label(text: string): string {
  const letters = [...text.replace(/[\s\p{Cc}]+/gu, " ")];
  const short = letters.slice(0, LONGEST_LABEL).join("") + (letters[LONGEST_LABEL] ? "…" : "");
  return `label="${short.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")}"`;
}

function dotOf({ folder, file, steps }: Lineage): string {
  const drawn = steps.slice(-STEPS_DRAWN);
  const ids = new Map<string, string>();
  const statements = ["node [shape=box, style=filled, fontname=Courier, fontsize=11, penwidth=0]"];
  function nodeFor(path: string, maker = "", text = shownFrom(folder, path)): string {
    const id = ids.get(`${maker} ${path}`) ?? `file${ids.size}`;
    ids.set(`${maker} ${path}`, id);
    statements.push(`${id} [${label(text)}, fillcolor="${maker ? "#fdf0d0" : "#eeeeee"}"]`);
    return id;
  }
  drawn.forEach((step, at) => {
    const node = `step${at}`;
    statements.push(
      `${node} [${label(step.command)}, style="rounded,filled", fillcolor="#dbe9f7"]`,
    );
    // The files between one step and another are drawn first.
    const inputs = step.inputs.toSorted((one, other) => Number(!one.maker) - Number(!other.maker));
    const makers = new Set<string | undefined>();
    const shown = inputs.filter(({ maker }, index) => {
      const isFirstOfMaker = maker !== undefined && !makers.has(maker);
      makers.add(maker);
      return index < FILES_DRAWN || isFirstOfMaker;
    });
    for (const { path, maker } of shown) {
      statements.push(`${nodeFor(path, maker)} -> ${node}`);
    }
    if (shown.length < inputs.length) {
      const more = counted(inputs.length - shown.length, "more file");
      statements.push(`${nodeFor(node, "", more)} -> ${node}`);
    }
  });
  drawn.forEach((step, at) => {
    const isDrawn = ({ path }: FileVersion) =>
      ids.has(`${step.id} ${path}`) || path === file.path || step.outputs.length <= FILES_DRAWN;
    for (const { path } of step.outputs.filter(isDrawn)) {
      statements.push(`step${at} -> ${nodeFor(path, step.id)}`);
    }
  });
  return `digraph lineage {\n${statements.join(";\n")}\n}`;
}

export async function reportOf(lineage: Lineage): Promise<string> {
  const { folder, file, state, steps, sources } = lineage;
  const { instance } = await import("@viz-js/viz");
  const svg = (await instance()).renderString(dotOf(lineage), { format: "svg_inline" });
  const name = shownFrom(folder, file.path);
  const files = (title: string, versions: readonly FileVersion[]) =>
    versions.map(({ path, hash }, at) => {
      const term = at === 0 ? html`<dt>${title}</dt>` : "";
      const digits = html`<small title="SHA-256 ${hash}">${hash.slice(0, 12)}</small>`;
      return html`${term}<dd><code>${shownFrom(folder, path)}</code> ${digits}</dd>`;
    });
  const item = (step: Step) => {
    const time = new Date(step.startedAt).toISOString();
    const facts = `${time} · ${(step.ms / 1000).toFixed(2)} s · ${step.user} · ${step.host}`;
    return html`
      <li>
        <pre>${step.command}</pre>
        <p><small>${facts} · in ${shownFrom(folder, step.folder)}</small></p>
        <dl>${files("Read", step.inputs)}${files("Wrote", step.outputs)}</dl>
        ${warningsOf(step).map((warning) => html`<p>${warning}</p>`)}
      </li>
    `;
  };
  const part = steps.length > STEPS_DRAWN ? `The graph shows the last ${STEPS_DRAWN}.` : "";
  const summary = `${counted(steps.length, "command")}, from ${counted(sources.length, "source")}.`;
  const page = await html`
    <!DOCTYPE html>
    <html lang="en">
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>How ${name} was made</title>
      ${raw(`<style>${STYLE}</style>`)}
      <h1>How ${name} was made</h1>
      <p>${summary} ${part} ${STATES[state]}</p>
      <figure tabindex="0" aria-label="The commands and files">${raw(svg)}</figure>
      <h2>Commands</h2>
      <ol>${steps.map(item)}</ol>
    </html>
  `;
  return `${page.toString().trim()}\n`;
}
