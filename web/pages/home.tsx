import type { JSX } from "preact";
import { Menu } from "../controls/menu.tsx";
import { toastError } from "../controls/toast.tsx";
import { Gallery, listWorkflows } from "../home/gallery.tsx";
import { LinkedDraft } from "../home/linked-draft.tsx";
import { Loading } from "../loading.tsx";
import { Masthead } from "../notices.tsx";
import { signOut } from "../sign-out.ts";

const ITEMS = [
  { label: "Library", href: "/account/library" },
  { label: "Account", href: "/account" },
  { label: "Sign out", onSelect: () => signOut().catch(toastError) },
];

// Back would show the gallery as it was left: with a sheet open, and without the new workflow.
addEventListener("pageshow", (event) => event.persisted && location.reload());

export function HomePage({ url }: { url: URL }): JSX.Element {
  const text = url.searchParams.get("text");
  const frame = (content: JSX.Element, menu?: JSX.Element) => (
    <>
      <Masthead>{menu}</Masthead>
      <main>{content}</main>
    </>
  );
  return (
    <Loading id="workflows" load={listWorkflows} frame={frame}>
      {(workflows) =>
        frame(
          text === null ? <Gallery first={workflows} /> : <LinkedDraft text={text} />,
          <Menu label="Account and library" items={ITEMS} />,
        )}
    </Loading>
  );
}
