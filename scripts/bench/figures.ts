/** How the benchmark's figures are summed up and printed. */

export function median(values: readonly number[]): number {
  return values.toSorted((one, other) => one - other)[values.length >> 1];
}

export const milliseconds = (value: number): string => `${value.toFixed(value < 10 ? 1 : 0)} ms`;

export const megabytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20)} MB`;

export const ratio = (one: number, other: number): string => `${(one / other).toFixed(2)}×`;

/** In Markdown. The first row is the header, and the first column names the rows. */
export function printTable(title: string, [header, ...rows]: readonly (readonly string[])[]): void {
  const rule = header.map((_, index) => index === 0 ? "---" : "--:");
  const lines = [header, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  console.log(`${title}\n\n${lines.join("\n")}\n`);
}
