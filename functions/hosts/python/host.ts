/** Python on a host that can start processes. Most runs need none, so it is loaded late. */
import type { Limits } from "../../sandbox/limits.ts";
import type { PythonRequest } from "../../commands/code/python-request.ts";
import type { Needs, Setup } from "../../script/setup.ts";
import { readerOf, type Variables } from "../settings.ts";
import { Environments } from "./environments.ts";
import { Pyodide } from "./pyodide.ts";
import { Wheels } from "./wheels.ts";

export type PythonOptions = {
  readonly variables: Variables;
  readonly limits: Limits;
  /** How many cells may run at once. */
  readonly concurrency: number;
  /** Whether the workflows are its user's own, so that environments are on unless turned off. */
  readonly isTrusted: boolean;
  /** Whether it keeps processes waiting. */
  readonly isWarm: boolean;
};

/** One for the next cell, and one for the cell below that. */
const SPARE = 2;

export class PythonHost {
  private readonly options: PythonOptions;
  private readonly pyodide: Pyodide;
  private readonly wheels: Wheels;
  private readonly environments: Environments;
  private readonly running = new Set<Promise<unknown>>();

  constructor(options: PythonOptions) {
    const { text } = readerOf(options.variables);
    this.options = options;
    this.pyodide = new Pyodide(options.limits);
    this.wheels = new Wheels(text("CAIRN_PYTHON_WHEELS"));
    this.environments = new Environments(
      text("CAIRN_PYTHON_ENVIRONMENTS") ?? (options.isTrusted ? "on" : "off"),
    );
  }

  warm(): void {
    this.pyodide.warm(1);
  }

  async setup(needs: Needs): Promise<Setup> {
    const environments: [string, string][] = [];
    for (const name of new Set(needs.environments)) {
      const fingerprint = await this.environments.fingerprint(name);
      environments.push(...fingerprint ? [[name, fingerprint] satisfies [string, string]] : []);
    }
    const packages = needs.packages.length > 0 ? await this.wheels.packages() : {};
    return { environments: Object.fromEntries(environments), packages };
  }

  async answer(request: PythonRequest, signal: AbortSignal): Promise<string> {
    while (this.running.size >= this.options.concurrency) {
      await Promise.race(this.running);
      signal.throwIfAborted();
    }
    const work = this.run(request, signal);
    const place: Promise<unknown> = work.catch(() => {}).then(() => this.running.delete(place));
    this.running.add(place);
    return work;
  }

  close(): void {
    this.pyodide.close();
  }

  private async run(request: PythonRequest, signal: AbortSignal): Promise<string> {
    if (request.environment !== undefined) {
      return this.environments.run(request, this.options.limits, signal);
    }
    const wheels = await this.wheels.read(request.wheels);
    return this.pyodide.run(request.call, request.seed, wheels, signal)
      .finally(() => this.pyodide.warm(this.options.isWarm ? SPARE : 0));
  }
}
