import type { JSX } from "preact";
import { isOption } from "../../../functions/script/signature.ts";
import { useSession } from "../context.ts";
import { Help } from "../help.tsx";
import { commandIn, stretchAt } from "./outline.ts";

/** Help for the function or option at the cursor, or else for its command. */
export function WordHelp({ text, offset }: { text: string; offset: number }): JSX.Element {
  const { signatures, functions } = useSession();
  const { kind, from = 0, to = 0, tag = "" } = stretchAt(text, offset) ?? {};
  // A verb may be several words, and the cursor in its first.
  const end = offset + text.slice(offset, to).search(/::|$/);
  const signature = kind === "command"
    ? commandIn(text.slice(from, end), signatures).signature
    : signatures.find(({ fences }) => fences?.includes(tag));
  if (signature === undefined) {
    return <div class="word-help" />;
  }
  const upToWord = text.slice(from, offset + text.slice(offset, to).search(/\W|$/) + 1);
  const option = /(\w+)=(?:"[^"]*"?|[^\s"]*)\s?$/.exec(upToWord)?.[1] ?? "";
  const called = /(\w+)\([^()]*\)?$/.exec(upToWord)?.[1];
  const usage = kind === "command" ? functions.find(({ name }) => name === called) : undefined;
  const { name, forms, parameters, help } = signature;
  const [title, explanation] = usage
    ? [`${usage.name}(${usage.takes})`, usage.help]
    : isOption(signature, option)
    ? [`${option}=${parameters[option].choices?.join(" | ") ?? ""}`, parameters[option].help]
    : [name, help.summary];
  const shapes = forms.map((form) => form.replace(/\{(\w+)\}/g, (_, one) => one.toUpperCase()));
  return (
    <details class="word-help">
      <summary>
        <code>{title}</code> <Help text={explanation} />
      </summary>
      <pre>{shapes.map((shape) => `${name} ${shape}`).join("\n")}</pre>
      {help.details && (
        <p>
          <Help text={help.details} />
        </p>
      )}
      <dl>
        {Object.entries(parameters).map(([one, { help }]) => (
          <div key={one}>
            <dt>
              <code>{isOption(signature, one) ? `${one}=` : one.toUpperCase()}</code>
            </dt>
            <dd>
              <Help text={help} />
            </dd>
          </div>
        ))}
      </dl>
      <pre>{help.example}</pre>
    </details>
  );
}
