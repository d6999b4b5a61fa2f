/**
 * A stand-in for a libSQL server, since `sqld` is not on npm: Hrana 2 (`POST /v2/pipeline`) over
 * real libSQL. It enforces sqld's limits on rows, answers and PRAGMAs, and refuses a transaction
 * that outlives its request, which sqld would end after five seconds.
 */
import { Buffer } from "node:buffer";
import Database from "libsql";

const LARGEST_ROW = 5_000_000;
const LARGEST_ANSWER = 10_000_000;

function decode({ type, value, base64 }) {
  const decoders = {
    null: () => null,
    integer: () => BigInt(value),
    blob: () => Buffer.from(base64, "base64"),
  };
  return decoders[type] ? decoders[type]() : value;
}

function encode(value) {
  if (value === null) {
    return { type: "null" };
  }
  const types = { bigint: "integer", number: "float", string: "text" };
  return typeof value === "object"
    ? { type: "blob", base64: Buffer.from(value).toString("base64") }
    : { type: types[typeof value], value: typeof value === "bigint" ? String(value) : value };
}

function execute(database, texts, { sql, sql_id, args = [] }) {
  const text = sql ?? texts.get(sql_id);
  const values = args.map(decode);
  if (/^\s*pragma\b.*=/i.test(text)) {
    throw new Error(`unsupported statement: ${text}`);
  }
  if (values.some((value) => value?.length > LARGEST_ROW)) {
    throw new Error("string or blob too big");
  }
  const statement = database.prepare(text).safeIntegers(true);
  const cols = statement.columns().map(({ name, type }) => ({ name, decltype: type }));
  if (cols.length === 0) {
    const { changes } = statement.run(values);
    return { cols, rows: [], affected_row_count: Number(changes), last_insert_rowid: null };
  }
  const rows = statement.raw(true).all(values).map((row) => row.map(encode));
  return { cols, rows, affected_row_count: 0, last_insert_rowid: null };
}

const errorOf = (error) => ({ message: error.message, code: error.code ?? "SQLITE_ERROR" });

function executeBatch(database, texts, { steps }) {
  const results = steps.map(() => null);
  const errors = steps.map(() => null);
  const holds = ({ type, step, cond, conds }) =>
    ({
      ok: () => results[step] !== null,
      error: () => errors[step] !== null,
      not: () => !holds(cond),
      and: () => conds.every(holds),
      or: () => conds.some(holds),
    })[type]();
  steps.forEach(({ condition, stmt }, index) => {
    try {
      results[index] = !condition || holds(condition) ? execute(database, texts, stmt) : null;
    } catch (error) {
      errors[index] = errorOf(error);
    }
  });
  return { step_results: results, step_errors: errors };
}

function answer(database, requests) {
  const texts = new Map();
  const handlers = {
    store_sql: ({ sql_id, sql }) => void texts.set(sql_id, sql),
    close_sql: ({ sql_id }) => void texts.delete(sql_id),
    execute: ({ stmt }) => execute(database, texts, stmt),
    batch: ({ batch }) => executeBatch(database, texts, batch),
    close: () => {},
  };
  const results = requests.map((request) => {
    try {
      const result = handlers[request.type](request);
      return { type: "ok", response: { type: request.type, result } };
    } catch (error) {
      return { type: "error", error: errorOf(error) };
    }
  });
  if (database.inTransaction) {
    database.exec("rollback");
    return Response.json({ message: "An interactive transaction was left open." }, { status: 400 });
  }
  const body = JSON.stringify({ baton: null, base_url: null, results });
  return body.length > LARGEST_ANSWER
    ? Response.json({ message: "Response is too large", code: "RESPONSE_TOO_LARGE" }, {
      status: 400,
    })
    : new Response(body, { headers: { "Content-Type": "application/json" } });
}

/** `requests` counts what it has served. `intercept` may delay a request, or answer in its place. */
export function startHrana(path) {
  const database = new Database(path);
  database.exec("pragma journal_mode = wal");
  const catalog = { requests: 0, intercept: () => {} };
  const address = { hostname: "127.0.0.1", port: 0, onListen: () => {} };
  const server = Deno.serve(address, async (request) => {
    if (request.method !== "POST" || new URL(request.url).pathname !== "/v2/pipeline") {
      return new Response(null, { status: 404 });
    }
    const { requests } = await request.json();
    catalog.requests++;
    return await catalog.intercept(requests) ?? answer(database, requests);
  });
  return Object.assign(catalog, {
    url: `http://127.0.0.1:${server.addr.port}`,
    async [Symbol.asyncDispose]() {
      await server.shutdown();
      database.close();
    },
  });
}
