/** Where a script runs and as whom, as the command line that gets there. */
import { ProblemError } from "../../chain/problem.ts";
import { quoted } from "./wrapper.ts";

export type Place = {
  readonly on?: string;
  readonly as?: string;
  /** In place of `~/.ssh/config`. */
  readonly sshConfig?: string;
};

/** Either may come from a table, so neither can start an option or hold shell syntax. */
const USER = /^\w[\w.@-]*$/;
const DESTINATION = /^(?:(\w[\w.@-]*)@)?(?:(\w[\w.-]*)|\[([\da-f:.]+)\])(?::(\d{1,5}))?$/i;

export function isElsewhere({ on, as }: Place): boolean {
  return on !== undefined || as !== undefined;
}

/** Root needs no sudo, which many containers lack. */
function asUser(user: string, words: readonly string[]): string[] {
  if (!USER.test(user)) {
    throw new ProblemError(`"${user}" is not the name of a user.`, { subject: "as" });
  }
  const choice = `if [ "$(id -un)" = ${user} ]; then exec "$@"; fi; ` +
    `if [ "$(id -u)" = 0 ]; then for _cairn in /usr/sbin/runuser /sbin/runuser; do ` +
    `[ -x $_cairn ] && exec $_cairn -u ${user} -- "$@"; done; fi; exec sudo -n -H -u ${user} -- "$@"`;
  return ["sh", "-c", choice, "sh", ...words];
}

export function commandLineFor({ on, as, sshConfig }: Place, program: string): string[] {
  const words = as === undefined ? ["sh", "-c", program] : asUser(as, ["sh", "-c", program]);
  if (on === undefined) {
    return words;
  }
  const [, user, name, address, port] = DESTINATION.exec(on.replace(/^ssh:\/\//, "")) ?? [];
  if ((name ?? address) === undefined) {
    throw new ProblemError(`"${on}" is not an SSH host.`, {
      mend: "Write it as [user@]host[:port].",
      subject: "on",
    });
  }
  return [
    "ssh",
    ...sshConfig === undefined ? [] : ["-F", sshConfig],
    ...["-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=30", "-o", "ServerAliveInterval=30"],
    ...user === undefined ? [] : ["-l", user],
    ...port === undefined ? [] : ["-p", port],
    "--",
    name ?? address,
    words.map(quoted).join(" "),
  ];
}
