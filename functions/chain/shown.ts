/** The outputs of a code cell beside its main one, which their roles tell apart. */
import type { Result } from "./objects.ts";
import type { Artifact } from "./states.ts";

const IMAGE_TYPES = [
  "image/png",
  "image/jpeg",
  "image/gif",
  "image/webp",
  "image/svg+xml",
] as const;

export type ImageType = typeof IMAGE_TYPES[number];

/** A file is an image if it has a `mediaType`, and was written if it has a `fileName`. */
export type Shown = Artifact & { readonly mediaType?: ImageType; readonly fileName?: string };

/** The role of what a cell shows, counted from 0. Roles sort in the order of showing. */
export function shownRole(index: number, mediaType?: ImageType): string {
  return `show:${String(index).padStart(4, "0")}${mediaType ? `:${mediaType}` : ""}`;
}

function outputsUnder(result: Result, prefix: string): (Artifact & { name: string })[] {
  return Object.keys(result.outputs).filter((role) => role.startsWith(prefix)).sort().map(
    (role) => ({
      name: role.slice(prefix.length),
      hash: result.outputs[role],
      kind: result.kinds[role],
    }),
  );
}

/** What a cell printed and showed, in order, and then the files that it wrote. */
export function shownOf(result: Result): Shown[] {
  return [
    ...outputsUnder(result, "show:").map(({ name, ...artifact }) => ({
      ...artifact,
      mediaType: IMAGE_TYPES.find((type) => name.endsWith(`:${type}`)),
    })),
    ...outputsUnder(result, "file:").map(({ name, ...artifact }) => ({
      ...artifact,
      fileName: name,
    })),
  ];
}

/** The names that a cell hands down. */
export function publishedOf(result: Result): (Artifact & { readonly name: string })[] {
  return outputsUnder(result, "name:");
}
