/** Every route, from the server's own OpenAPI document, so that the page cannot fall behind. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { API } from "../api.ts";
import { Markdown } from "../cells/markdown.tsx";
import { Message } from "../message.tsx";
import { Copyable } from "./copyable.tsx";
import { curlOf, type Document, fieldsOf, type Route, routesOf, typeText } from "./openapi.ts";
import { Resource } from "./resource.tsx";

/** The first that fits a path is its topic. */
const TOPICS: readonly (readonly [string, RegExp])[] = [
  ["Running and outputs", /\/(?:run|actions|outputs|hooks)\b/],
  ["Sharing", /\/(?:shares|members)\b/],
  ["Workflows", /^\/(?:workflows|archives)/],
  ["Data by hash", /\{(?:hash|key)\}/],
  ["Library", /^\/(?:library|texts)/],
  ["Accounts", /^\/(?:me|sign-|tokens|people|invitations)/],
  ["The server", /^/],
];

const topicOf = ({ path }: Route) => TOPICS.find(([, pattern]) => pattern.test(path))?.[0];

function Details({ route, document }: { route: Route; document: Document }): JSX.Element {
  const answers = Object.entries(route.responses).filter(([status]) => status !== "default");
  return (
    <div>
      <Copyable label={`${route.method} ${route.path}`} text={curlOf(route, document)} />
      <dl>
        {fieldsOf(route, document).map(({ name, place, isRequired, schema, description }) => (
          <div key={place + name}>
            <dt>
              <code>{name}</code>{" "}
              <span class="quiet">
                {typeText(schema)}, in the {place}
                {isRequired && ", required"}
              </span>
            </dt>
            <dd>{description && <Markdown text={description} />}</dd>
          </div>
        ))}
        {answers.map(([status, { description }]) => (
          <div key={status}>
            <dt>Answers {status}</dt>
            <dd>
              <Markdown text={description} />
            </dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

function Entry({ route, document }: { route: Route; document: Document }): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  return (
    <details class="account-route" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <Message text={route.summary} />
        <code>
          <strong>{route.method}</strong> {route.path}
        </code>
      </summary>
      {isOpen && <Details route={route} document={document} />}
    </details>
  );
}

function Routes({ document }: { document: Document }): JSX.Element {
  const [search, setSearch] = useState("");
  const routes = routesOf(document).filter(({ method, path, summary }) =>
    `${method} ${path} ${summary}`.toLowerCase().includes(search.toLowerCase())
  );
  return (
    <>
      <div class="row">
        <input
          type="search"
          aria-label="Search routes"
          placeholder="Search routes"
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      </div>
      {routes.length === 0 && <p class="quiet">No route has that in it.</p>}
      {TOPICS.map(([topic]) => {
        const some = routes.filter((route) => topicOf(route) === topic);
        return some.length > 0 && (
          <section key={topic}>
            <h2>{topic}</h2>
            {some.map((route) => (
              <Entry key={route.method + route.path} route={route} document={document} />
            ))}
          </section>
        );
      })}
    </>
  );
}

export function ApiPage(): JSX.Element {
  return (
    <>
      <h1>API</h1>
      <p>
        Everything that the app does, a program can. Make{" "}
        <a href="/account/tokens">a token</a>, and set these in your shell. Errors are JSON, with
        their cause in <code>detail</code>. For tools there is{" "}
        <a href={`${API}/openapi.json`}>the OpenAPI document</a>.
      </p>
      <Copyable label="Variables" text={`API=${location.origin}${API}\nTOKEN=cairn_…`} />
      <Resource<Document> path="/openapi.json">
        {(document) => <Routes document={document} />}
      </Resource>
    </>
  );
}
