import type { JSX } from "preact";
import { sizeText } from "../wording.ts";
import type { Session } from "./session.ts";

export function Files({ session }: { session: Session }): JSX.Element {
  const files = Object.entries(session.parsed.value.draft.files);
  async function add(input: HTMLInputElement): Promise<void> {
    for (const file of [...input.files ?? []]) {
      await session.addFile(file);
    }
    // So that choosing the same file again, after changing it, counts as a change.
    input.value = "";
  }
  return (
    <div class="files row">
      {files.map(([name, { hash, size }]) => (
        <a
          key={name}
          class="file"
          href={session.objects.address(`/objects/${hash}`)}
          download={name}
        >
          {name} <span class="quiet">{sizeText(size)}</span>
        </a>
      ))}
      {session.workflow.role !== "viewer" && (
        <label class="button">
          Add a file
          <input type="file" multiple onChange={(event) => add(event.currentTarget)} />
        </label>
      )}
    </div>
  );
}
