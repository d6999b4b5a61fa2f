import { defineCommand } from "../command.ts";

export const store = defineCommand({
  name: "store",
  version: 1,
  parameters: { name: { type: "newName", help: "The name to give." } },
  forms: ["{name}"],
  takesInput: true,
  writes: "name",
  help: {
    summary: "Names the current value, for the cells below.",
    details: "A name means its nearest `store` above.",
    example: 'load "seattle-weather.csv"\nstore weather',
  },
});
