/** A map's colours, as `#rrggbb`. They are hashed, so only exact arithmetic makes them. */
import { ProblemError } from "../../chain/problem.ts";
import { suggest } from "../../chain/suggest.ts";
import { COLOUR_NAMES } from "./colour-names.ts";

export const COLOURS = {
  white: "#ffffff",
  ink: "#22211f",
  link: "#6fae8b",
  factor: "#8fd0ae",
  negative: "#cd5c5c",
  neutral: "#d3d3d3",
  positive: "#4682b4",
  foundFrom: "#87cefa",
  foundTo: "#ff00ff",
} as const;

export function readColour(option: string, text: string): string {
  const given = text.trim().toLowerCase();
  const digits = COLOUR_NAMES.get(given) ?? /^#?((?:[\da-f]{3}){1,2})$/.exec(given)?.[1];
  if (digits === undefined) {
    throw new ProblemError(`"${text}" is not a colour.`, {
      mend: suggest(given, [...COLOUR_NAMES.keys()], "colours"),
      subject: option,
    });
  }
  return `#${digits.length === 3 ? digits.replace(/./g, "$&$&") : digits}`;
}

function channelsOf(colour: string): number[] {
  return [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
}

/** `share` of the way from one colour to another. */
export function mixed(from: string, to: string, share: number): string {
  const ends = channelsOf(to);
  const channels = channelsOf(from).map((start, at) =>
    Math.round(start + share * (ends[at] - start))
  );
  return `#${channels.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`;
}

/** White on what is darker than mid grey. */
export function inkOn(background: string): string {
  const [red, green, blue] = channelsOf(background);
  return 299 * red + 587 * green + 114 * blue < 128_000 ? COLOURS.white : COLOURS.ink;
}

/** NaN, for no sentiment, is as 0. */
export function sentimentColour(sentiment: number): string {
  const end = sentiment < 0 ? COLOURS.negative : COLOURS.positive;
  return mixed(COLOURS.neutral, end, Math.abs(sentiment) || 0);
}
