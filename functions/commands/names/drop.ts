import { defineCommand } from "../command.ts";

export const drop = defineCommand({
  name: "drop",
  version: 1,
  parameters: { name: { type: "name", help: "A name that was stored above, or a parameter." } },
  forms: ["{name}"],
  takesInput: false,
  writes: "name",
  hides: true,
  help: {
    summary: "Hides a name from the cells below.",
    details: "The current value stays as it is. To leave out a column, write `select -COLUMN`.",
    example: 'load "seattle-weather.csv"\nstore weather\ndrop weather',
  },
});
