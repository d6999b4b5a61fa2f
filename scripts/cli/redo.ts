import { spawn } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { ProblemError } from "../../functions/chain/problem.ts";
import { withLedger } from "../../functions/hosts/ledger/ledger.ts";
import { exitCodeOf } from "../../functions/hosts/ledger/warden.ts";
import { BUILD_VARIABLE, type Reply } from "../../functions/hosts/redo/calls.ts";
import { projectTop } from "../../functions/hosts/redo/do-files.ts";
import { whichDo } from "../../functions/hosts/redo/queries.ts";
import { jobsIn, parseRequest, type Request } from "../../functions/hosts/redo/request.ts";
import { Session } from "../../functions/hosts/redo/session.ts";
import { inheritedJobserver } from "../../functions/hosts/redo/slots.ts";
import type { Environment, Parallelism } from "../../functions/hosts/redo/workshop.ts";
import { DATA_HELP, dataFolderFor, environmentOf, withSignals } from "./file-tools.ts";
import { EXIT, type Subcommand } from "./subcommand.ts";
import { clearStatus, print, showStatus, tell } from "./terminal.ts";

const HELP = `Usage: cairn redo [-j N] [-k] [-x] [TARGET…]

Builds each target by running its .do file, and "all" if none is named. On that file's PATH are
redo, redo-ifchange, redo-ifcreate, redo-always, redo-stamp, and the tools below.

  -j N           Run N .do files at once; 0 for no limit. Under make -j, share its jobs
  -k             Go on with other targets after one has failed
  -x, -xx        Trace the commands of the named targets, or of all
  -d             Say why each target is built
  -s             Show no stderr of .do files; redo-log has it
  -no-progress   List no target that was built
  -no-status     Show no status line
  -log-pid       Put a process's id before each line of its stderr
  --install DIR  Put redo and its tools in a folder, as commands of their own
  --data DIR     ${DATA_HELP}

One of these makes it the tool of that name: --ood is redo-ood.

  --ifchange TARGET…     Build only what is out of date
  --whichdo TARGET       List the .do files that are looked for, up to the one that is found
  --targets [DIR…]       List the targets that have been built
  --ood [DIR…]           List those that are out of date
  --sources [TARGET…]    List the sources that they need
  --affects FILE…        List the targets that need these
  --dot [TARGET…]        Print what needs what, for Graphviz
  --log [-r] TARGET      Print the stderr of its last build; with -r, of what it needs too
  --cleanup [-n] WHAT…   Remove tmp, log, lock, or with full every record; -n only lists
`;

function parallelismFor({ values }: Request, environment: Environment): Parallelism {
  if (values.j !== undefined) {
    return { jobs: jobsIn("-j", values.j) };
  }
  const jobserver = inheritedJobserver(environment.MAKEFLAGS ?? "");
  if (jobserver === "closed") {
    tell("redo: warning: Make's jobserver is out of reach, so one job runs at a time.");
    return { jobs: 1 };
  }
  return jobserver ?? { jobs: jobsIn("REDO_JOBS", environment.REDO_JOBS || "1") };
}

function passOn(piece: Uint8Array): void {
  clearStatus();
  process.stderr.write(piece);
}

async function deliver({ code, out }: Reply): Promise<number> {
  await (out && print(out));
  return code;
}

export const subcommand: Subcommand = async (words, variables = process.env) => {
  const environment = environmentOf(variables);
  const request = parseRequest("redo", words, environment);
  const { tool, switches, values } = request;
  if (switches.has("help")) {
    return deliver({ code: EXIT.done, out: HELP });
  }
  if (values.install !== undefined) {
    const { installTools } = await import("./redo-install.ts");
    installTools(values.install, values.data && resolve(values.data));
    tell(`Put redo and its tools in ${values.install}.`);
    return EXIT.done;
  }
  const build = environment[BUILD_VARIABLE];
  if (build && values.data === undefined) {
    // A .do file has run this, so it is part of that build.
    const options = { stdio: "inherit", env: environment } as const;
    return exitCodeOf(spawn(join(build, "bin/redo"), words, options));
  }

  const folder = process.cwd();
  const limit = environment.REDO_TOP_DIR;
  const top = limit && existsSync(limit) ? realpathSync(limit) : undefined;
  if (tool === "redo-whichdo") {
    return deliver(whichDo({ ...request, folder, top }));
  }
  const data = dataFolderFor(values.data, variables, () => projectTop(folder, top));
  const builds = tool === "redo" || tool === "redo-ifchange";
  if (["redo-ifcreate", "redo-always", "redo-stamp"].includes(tool)) {
    throw new ProblemError(`${tool} is for a .do file to run.`);
  }
  const parallelism = builds ? parallelismFor(request, environment) : { jobs: 1 };
  return withLedger(data, variables, (ledger) =>
    withSignals(async (signal) => {
      const reports = { tell, showStatus, passOn };
      const options = { ledger, folder, environment, parallelism, switches, signal, top };
      const reply = await new Session({ ...options, ...reports }).serve(request).finally(
        clearStatus,
      );
      return signal.aborted ? EXIT.interrupted : deliver(reply);
    }));
};
