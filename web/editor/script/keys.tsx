/** The signs that a phone's keyboard hides, and the buttons for what has only a shortcut. */
import type { JSX } from "preact";
import { Icon } from "../../controls/icon.tsx";
import type { CodeEditor } from "./code-mirror.ts";

/** By the tag of the fence; the first that fits is taken. */
const SIGNS: readonly (readonly [RegExp, string])[] = [
  [/^$/, '" = :: ( ) , > < _ ` #'],
  [/^sql$/, `* ( ) , ' " = > < _ :`],
  [/^py/, '( ) [ ] " : = _ { } , > < * #'],
  [/^(?:ba)?sh$/, `| > - $ / " ' = * & ( ) { }`],
  [/^vega-lite$/, '" : { } , [ ]'],
];

const OTHER_SIGNS = '( ) => { } [ ] " = : , > < * ;';

function signsFor(tag: string): string[] {
  return (SIGNS.find(([tags]) => tags.test(tag))?.[1] ?? OTHER_SIGNS).split(" ");
}

/** `tag` is that of the fence which the cursor is in, if it is in one. */
export function Keys({ editor, tag = "" }: { editor: CodeEditor; tag?: string }): JSX.Element {
  // Pressing one must not take the focus, or the keyboard would close.
  return (
    <div
      class="keys"
      role="group"
      aria-label="Keys"
      onMouseDown={(event) => event.preventDefault()}
    >
      <button type="button" onClick={() => editor.complete()}>Suggest</button>
      <div class="signs">
        {tag.startsWith("py") && (
          <button
            type="button"
            aria-label="Indent"
            onClick={() => editor.indent()}
          >
            ⇥
          </button>
        )}
        {signsFor(tag).map((sign) => (
          <button
            key={sign}
            type="button"
            onClick={() => editor.insert(sign)}
          >
            {sign}
          </button>
        ))}
      </div>
      <button type="button" aria-label="Find" onClick={() => editor.find()}>
        <Icon name="search" />
      </button>
    </div>
  );
}
