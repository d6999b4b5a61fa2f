import { startCairn } from "./processes.ts";

/** A real `cairn runner` for some workflows, with a token for that alone. `await using` ends it. */
export async function startRunner(owner, origin, workflows, { words = [], env, ...options } = {}) {
  const { token } = await owner.limited({ role: "runner" });
  const addresses = workflows.map(({ id }) => `${origin}/workflows/${id}`);
  const runner = startCairn(["runner", ...addresses, "--name", "Bench", ...words], {
    runtime: "bun",
    ...options,
    env: { CAIRN_TOKEN: token, CAIRN_SHUTDOWN_SECONDS: "0.01", ...env },
  });
  return { ...runner, [Symbol.asyncDispose]: () => runner.stop() };
}

/** Shell that prints a word, and then waits until the test has made a file of that name. */
export const gate = (word) =>
  `echo "at ${word}"; until [ -e "$CAIRN_FOLDER/${word}" ]; do sleep 0.05; done`;
