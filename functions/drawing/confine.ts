/** Keeps another user's compiled spec inside its own picture, and out of the reader's time zone. */
import type { Spec } from "vega";

const INPUTS = ["range", "select", "radio", "checkbox", "text", "number", "search", "color"];
const INPUT_SETTINGS = ["input", "name", "min", "max", "step", "options", "labels", "placeholder"];

/** Vega gives a control any attribute that it is told to, and puts it anywhere on the page. */
function controlOf(bind: object): object | undefined {
  return "input" in bind && INPUTS.includes(String(bind.input))
    ? Object.fromEntries(Object.entries(bind).filter(([name]) => INPUT_SETTINGS.includes(name)))
    : undefined;
}

function confined(node: unknown, name: string): unknown {
  if (typeof node === "string") {
    return name === "signal" ? node.replace(/\btime(?=Format\()/g, "utc") : node;
  }
  if (Array.isArray(node)) {
    return node.map((item) => confined(item, name));
  }
  if (typeof node !== "object" || node === null) {
    return node;
  }
  if (name === "bind") {
    return controlOf(node);
  }
  const copy = Object.fromEntries(
    Object.entries(node).filter(([key]) => key !== "usermeta")
      .map(([key, value]) => [key, key === "values" ? value : confined(value, key)]),
  );
  if (name === "scales" && copy.type === "time") {
    copy.type = "utc";
  } else if (name === "transform" && copy.type === "timeunit") {
    copy.timezone = "utc";
  }
  return copy;
}

export function confine(spec: Spec): Spec {
  const copy = confined(spec, "") as Spec;
  const window = ["pointermove", "pointerup", "mousemove", "mouseup"];
  const events = { bind: "container", selector: false, timer: false, window } as const;
  return { ...copy, config: { ...copy.config, events } };
}
