/** The pages under /account. */
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { Me } from "../../functions/routes/me.ts";
import { Masthead } from "../notices.tsx";
import { ApiPage } from "./api-page.tsx";
import { Dataset } from "./dataset.tsx";
import { Invitation } from "./invitation.tsx";
import { Library } from "./library.tsx";
import { People } from "./people.tsx";
import { Profile } from "./profile.tsx";
import { type Change, Resource } from "./resource.tsx";
import { SignIn } from "./sign-in.tsx";
import { Templates } from "./templates.tsx";
import { Tokens } from "./tokens.tsx";

const TITLES: Readonly<Record<string, string>> = {
  "/account/library": "Library",
  "/account/templates": "Templates",
  "/account": "Account",
  "/account/tokens": "Tokens",
  "/account/api": "API",
  "/account/people": "People",
};

function contentAt({ pathname, searchParams }: URL, me: Me, change: Change): JSX.Element {
  const name = searchParams.get("name");
  switch (pathname) {
    case "/account":
      return <Profile me={me} change={change} />;
    case "/account/library":
      return name === null
        ? <Library me={me} />
        : <Dataset me={me} name={name} owner={searchParams.get("owner") ?? me.email} />;
    case "/account/templates":
      return <Templates name={name} />;
    case "/account/tokens":
      return <Tokens me={me} />;
    case "/account/api":
      return <ApiPage />;
    case "/account/people":
      return <People />;
    default:
      return <p class="notice">There is no such page. Choose one above.</p>;
  }
}

function SignedIn({ url }: { url: URL }): JSX.Element {
  const page = (me: Me, change: Change) => (
    <>
      <nav class="account-nav" aria-label="Account">
        {Object.entries(TITLES).filter(([path]) => me.admin || path !== "/account/people")
          .map(([path, title]) => (
            <a key={path} href={path} aria-current={path === url.pathname ? "page" : undefined}>
              {title}
            </a>
          ))}
      </nav>
      {contentAt(url, me, change)}
    </>
  );
  return <Resource<Me> path="/me">{page}</Resource>;
}

export function AccountPage({ url }: { url: URL }): JSX.Element {
  useEffect(() => {
    document.title = `${url.searchParams.get("name") ?? TITLES[url.pathname] ?? "Sign in"} · Cairn`;
  }, [url]);
  return (
    <>
      <Masthead />
      <main>
        {url.pathname === "/account/sign-in"
          ? <SignIn />
          : url.pathname === "/account/invitation"
          ? <Invitation secret={url.hash.slice(1)} />
          : <SignedIn url={url} />}
      </main>
    </>
  );
}
