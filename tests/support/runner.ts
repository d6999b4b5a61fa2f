import { folderWith } from "./folders.ts";
import { startCairn } from "./processes.ts";

/**
 * A real `cairn runner` for some workflows, with a token for that alone unless one is given.
 * `await using` ends it, and removes what a kill leaves in its temporary folder.
 */
export async function startRunner(owner, origin, workflows, options = {}) {
  const { words = [], env, name = "Bench", token, ...rest } = options;
  const addresses = workflows.map(({ id }) => `${origin}/workflows/${id}`);
  const scratch = folderWith();
  const runner = startCairn(["runner", ...addresses, "--name", name, ...words], {
    runtime: "bun",
    ...rest,
    env: {
      CAIRN_TOKEN: token ?? (await owner.limited({ role: "runner" })).token,
      CAIRN_SHUTDOWN_SECONDS: "0.01",
      TMPDIR: scratch.path,
      ...env,
    },
  });
  return {
    ...runner,
    scratch,
    [Symbol.asyncDispose]: () => runner.stop().then(scratch[Symbol.dispose]),
  };
}

/** A cell of this language, with options after a space. */
export const fence = (tag, text) => `\`\`\`${tag}\n${text}\n\`\`\`\n`;

/** Shell that prints a word and its process's id, and waits until the test makes that file. */
export const gate = (word) =>
  `echo "at ${word} $$" >&2; until [ -e "$CAIRN_FOLDER/${word}" ]; do sleep 0.05; done`;

/** Waits until a step of the runner is at a gate, and gives its process's id. */
export async function reaching(runner, word) {
  return (await runner.printed(new RegExp(`\\| at ${word} (\\d+)\n`)))[1];
}
