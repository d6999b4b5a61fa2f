import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

const STYLE = "body { margin: 12px; color: #22211f; font: 15px/1.5 system-ui, sans-serif } " +
  "table { border-collapse: collapse } th, td { padding: 2px 10px } img { max-width: 100% }";

/** What a policy does not stop: hints that open a connection, refreshes, and frames within it. */
const REMOVED = "link, meta, base, script, iframe, frame, object, embed, template, noscript";

/** A parsed document is inert: it runs and loads nothing. */
function confined(html: string): { page: string; height: number } {
  const { head, body, documentElement } = new DOMParser().parseFromString(html, "text/html");
  documentElement.querySelectorAll(REMOVED).forEach((element) => element.remove());
  documentElement.querySelectorAll("a, area").forEach((link) => link.removeAttribute("href"));
  const policy = `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`;
  // A frame of another origin cannot be measured, so its height is a guess from what it holds.
  const lines = body.querySelectorAll("p, tr, li, br, div, h1, h2, h3").length +
    12 * body.querySelectorAll("img, svg").length + (body.textContent ?? "").length / 80;
  return {
    page: `<!DOCTYPE html>${policy}<style>${STYLE}</style>${head.innerHTML}${body.outerHTML}`,
    height: Math.min(420, 56 + 30 * Math.floor(lines)),
  };
}

/** HTML that a cell made: in a frame with no script, no network, and an origin of its own. */
export function HtmlFrame({ html }: { html: string }): JSX.Element {
  const { page, height } = useMemo(() => confined(html), [html]);
  const [isTall, setTall] = useState(false);
  return (
    <>
      <iframe
        class="html"
        title="HTML output"
        sandbox=""
        srcdoc={page}
        style={{ height: isTall ? "80vh" : `${height}px` }}
      />
      <div class="output-foot">
        <span>HTML, shown without scripts or links</span>
        <button type="button" class="plain" onClick={() => setTall(!isTall)}>
          {isTall ? "Shorter" : "Taller"}
        </button>
      </div>
    </>
  );
}
