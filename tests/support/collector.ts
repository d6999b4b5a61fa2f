/** A program that runs the harshest `gc` over and over, so that a kill at any time falls in one. */
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { main } from "../../scripts/cairn.ts";

while (await main(["gc", "--results", "--grace", "0"], process.env) === 0) {
  await setTimeout(10);
}
process.exit(1);
