/** The process that draws a machine's charts: a line of JSON in, a line of JSON out. */
import process from "node:process";
import { createInterface } from "node:readline";
import { ProblemError } from "../chain/problem.ts";
import { draw } from "../drawing/draw.ts";

function answer(message: object): void {
  process.stdout.write(`${JSON.stringify(message)}\n`);
}

answer({ isReady: true });
for await (const line of createInterface({ input: process.stdin })) {
  try {
    answer({ svg: await draw(JSON.parse(line)) });
  } catch (error) {
    answer({ problem: error instanceof ProblemError ? error.problem : { message: String(error) } });
  }
}
