/** Where a dataset is, in the app and in the API. */

type Named = { readonly name: string; readonly owner: string };

export function datasetPage({ name, owner }: Named): string {
  return `/account/library?${new URLSearchParams({ name, owner })}`;
}

export function datasetPath({ name, owner }: Named, rest = "", query = {}): string {
  return `/library/${encodeURIComponent(name)}${rest}?${new URLSearchParams({ owner, ...query })}`;
}
