import { defineCommand } from "../command.ts";

export const recall = defineCommand({
  name: "recall",
  aliases: ["unstore"],
  version: 1,
  parameters: { name: { type: "name", help: "A name that was stored above." } },
  forms: ["{name}"],
  takesInput: false,
  writes: "current",
  help: {
    summary: "Makes a stored value the current one again.",
    example: 'load "seattle-weather.csv"\nstore weather\nfilter wind > 8\nrecall weather',
  },
});
