/** A small client of Cairn's API, for automation. It needs nothing but `fetch`. */

export type Hash = string;
export type Row = Record<string, null | boolean | number | string>;
export type TableFormat = "json" | "csv" | "xlsx" | "parquet" | "arrow";

export type CellReport = {
  id: string;
  line: number;
  command: string;
  status:
    | "ran"
    | "reused"
    | "failed"
    | "blocked"
    | "frozen"
    | "cancelled"
    | "inert"
    | "ready"
    | "waiting";
  key: Hash | null;
  /** Its main artifact. */
  output: Hash | null;
  ms: number;
  error: string | null;
  messages: { level: "info" | "warning"; text: string }[];
};

export type RunReport = { snapshot: Hash; cells: CellReport[] };
export type Share = { id: string; url: string; snapshot: Hash };
export type Page = { offset?: number; limit?: number };

/** The server refused a request. The message names the cause. */
export class CairnError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.name = "CairnError";
    this.status = status;
  }
}

export class Cairn {
  private readonly api: string;
  private readonly token?: string;

  /** Without a token, it reads only what is public. */
  constructor(url: string, token?: string) {
    this.api = `${url.replace(/\/+$/, "")}/api/v1`;
    this.token = token;
  }

  /** Any request, by its path under `/api/v1`. An error is thrown as a `CairnError`. */
  async request(path: string, init: RequestInit = {}): Promise<Response> {
    const headers = new Headers(init.headers);
    if (this.token !== undefined) {
      headers.set("Authorization", `Bearer ${this.token}`);
    }
    const response = await fetch(this.api + path, { ...init, headers });
    if (!response.ok) {
      const problem = await response.json().catch(() => undefined);
      throw new CairnError(
        response.status,
        problem?.detail ?? `The server answered ${response.status}.`,
      );
    }
    return response;
  }

  async post<Answer>(path: string, body: object): Promise<Answer> {
    const headers = { "Content-Type": "application/json" };
    return (await this.request(path, { method: "POST", headers, body: JSON.stringify(body) }))
      .json();
  }

  async workflows(): Promise<{ id: string; title: string; updatedAt: string }[]> {
    return (await this.request("/workflows")).json();
  }

  async create(title: string, script = ""): Promise<Branch> {
    const { id } = await this.post<{ id: string }>("/workflows", { title, script });
    return this.branch(id);
  }

  branch(workflow: string, name = "main"): Branch {
    return new Branch(this, workflow, name);
  }

  async rows(table: Hash, page?: Page): Promise<Row[]> {
    return (await this.table(table, "json", page)).json();
  }

  /** A table as a file, to be streamed from the response. */
  table(table: Hash, format: TableFormat, { offset = 0, limit }: Page = {}): Promise<Response> {
    const query = `format=${format}&offset=${offset}${
      limit === undefined ? "" : `&limit=${limit}`
    }`;
    return this.request(`/tables/${encodeURIComponent(table)}?${query}`);
  }
}

export class Branch {
  readonly workflow: string;
  readonly name: string;
  private readonly cairn: Cairn;
  private readonly path: string;

  constructor(cairn: Cairn, workflow: string, name: string) {
    this.cairn = cairn;
    this.workflow = workflow;
    this.name = name;
    this.path = `/workflows/${encodeURIComponent(workflow)}/branches/${encodeURIComponent(name)}`;
  }

  async script(): Promise<{ text: string; head: Hash }> {
    const response = await this.cairn.request(`${this.path}/script`);
    const head = response.headers.get("ETag")?.replace(/^W\/|"/g, "") ?? "";
    return { text: await response.text(), head };
  }

  /** Gives the new head. With the head that was read, it fails if somebody has saved since. */
  async save(text: string, head?: Hash): Promise<Hash> {
    const headers = { "If-Match": head === undefined ? "*" : `"${head}"` };
    const response = await this.cairn.request(`${this.path}/script`, {
      method: "PUT",
      headers,
      body: text,
    });
    return (await response.json()).head;
  }

  async upload(
    name: string,
    body: Blob | BufferSource | string,
  ): Promise<{ hash: Hash; head: Hash }> {
    const path = `${this.path}/files/${encodeURIComponent(name)}`;
    const headers = { "Content-Type": "application/octet-stream" };
    return (await this.cairn.request(path, { method: "PUT", headers, body })).json();
  }

  /** Runs to the end, over as many requests as the host needs. A failed cell is in the report. */
  async run(set: Record<string, boolean | number | string> = {}): Promise<RunReport> {
    type Part = RunReport & { resume?: string };
    const ran = new Map<string, CellReport>();
    let part: Part | undefined;
    do {
      part = await this.cairn.post<Part>(`${this.path}/run`, { set, resume: part?.resume });
      part.cells.filter(({ status }) => status === "ran").forEach((cell) => ran.set(cell.id, cell));
    } while (part.resume !== undefined);
    return { snapshot: part.snapshot, cells: part.cells.map((cell) => ran.get(cell.id) ?? cell) };
  }

  /** A share of this version, or with `follows` of whatever the branch comes to hold. */
  share(visibility: "public" | "link", follows = false): Promise<Share> {
    const which = follows ? { follow: this.name } : { branch: this.name };
    return this.cairn.post(`/workflows/${encodeURIComponent(this.workflow)}/shares`, {
      visibility,
      ...which,
    });
  }
}
