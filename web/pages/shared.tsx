/** A share or a static site, read-only. What is not on its first screen is fetched when asked for. */
import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { ApiError, request } from "../api.ts";
import { Icon } from "../controls/icon.tsx";
import { Menu } from "../controls/menu.tsx";
import { toastError } from "../controls/toast.tsx";
import { lazy } from "../lazy.tsx";
import { Loading } from "../loading.tsx";
import { applyLook } from "../look.ts";
import { Masthead } from "../notices.tsx";
import { ObjectsContext } from "../objects.ts";
import { Article, copyLink } from "../shared/article.tsx";
import { type Opened, openShared } from "../shared/opening.ts";
import { timeText } from "../wording.ts";

const ProofSheet = lazy(async () => (await import("../shared/sheets.tsx")).ProofSheet);
const FilesSheet = lazy(async () => (await import("../shared/sheets.tsx")).FilesSheet);
const CopySheet = lazy(async () => (await import("../shared/sheets.tsx")).CopySheet);
const Slides = lazy(async () => (await import("../slides/slides.tsx")).Slides);
const Printout = lazy(async () => (await import("../print/printout.tsx")).Printout);

type Layer = "proof" | "files" | "copy" | "print";

/** Slides have an address, so that they can be linked to, and Back leaves them. */
const SLIDES = "#slides";

function useFragment(): [string, () => void] {
  const [fragment, setFragment] = useState(location.hash);
  useEffect(() => {
    const update = () => setFragment(location.hash);
    addEventListener("hashchange", update);
    return () => removeEventListener("hashchange", update);
  }, []);
  function clear(): void {
    if (location.hash === SLIDES) {
      history.replaceState(null, "", location.pathname + location.search);
    }
    setFragment(location.hash);
  }
  return [fragment, clear];
}

function Reader({ opened }: { opened: Opened }): JSX.Element {
  const { view, objects, revision, states, isKept } = opened;
  const [layer, setLayer] = useState<Layer>();
  const [fragment, clearFragment] = useFragment();
  const [isCopying, setCopying] = useState(false);
  const onClose = () => setLayer(undefined);

  async function copy(): Promise<void> {
    if (view.id === undefined) {
      return setLayer("copy");
    }
    setCopying(true);
    try {
      const response = await request(`/shares/${view.id}/copies`, { method: "POST" });
      location.assign(`/workflows/${(await response.json()).id}`);
    } catch (error) {
      error instanceof ApiError && error.status === 401 ? setLayer("copy") : toastError(error);
    }
    setCopying(false);
  }

  useEffect(() => {
    // The browser's own printing would miss the outputs that have not been scrolled to.
    const onKey = (event: KeyboardEvent) => {
      if (event.key === "p" && (event.ctrlKey || event.metaKey) && location.hash !== SLIDES) {
        event.preventDefault();
        setLayer("print");
      }
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);

  const article = useMemo(() => {
    const byline = (
      <div class="byline">
        <span>{revision.author} · {timeText(revision.time)}</span>
        <button type="button" class="plain" onClick={() => setLayer("proof")}>
          <Icon name="check" />Hashes checked
        </button>
      </div>
    );
    return <Article opened={opened} byline={byline} />;
  }, [opened]);
  const items = [
    { label: "Make my own copy", onSelect: copy },
    { label: "Copy the link", onSelect: () => copyLink() },
    { label: "Download the workflow and its files", onSelect: () => setLayer("files") },
    { label: "Print, or save as PDF", onSelect: () => setLayer("print") },
  ];
  return (
    <ObjectsContext.Provider value={objects}>
      <Masthead isAlone={!objects.source.isServer}>
        <div class="row">
          <a class="button plain" href={SLIDES}>
            <Icon name="play" />Slides
          </a>
          <Menu label="Options" items={items} />
        </div>
      </Masthead>
      <main class="reading">
        {isKept && <p class="notice">You are offline. This is the copy kept on this device.</p>}
        {article}
        <footer class="colophon no-print">
          <p class="quiet">
            Read-only.{" "}
            {view.follow ? "This link follows changes." : "This link always shows this version."}
          </p>
          <button type="button" class="primary" disabled={isCopying} onClick={copy}>
            Make my own copy
          </button>
        </footer>
      </main>
      {layer === "proof" && <ProofSheet {...{ opened, onClose }} />}
      {layer === "files" && <FilesSheet {...{ opened, onClose }} />}
      {layer === "copy" && <CopySheet {...{ opened, onClose }} />}
      {layer === "print" && <Printout title={view.title} {...{ states, onClose }} />}
      {fragment === SLIDES && <Slides title={view.title} states={states} onClose={clearFragment} />}
    </ObjectsContext.Provider>
  );
}

export function SharedPage({ share }: { share?: string }): JSX.Element {
  async function open(): Promise<Opened> {
    const opened = await openShared(share);
    document.title = `${opened.view.title} · Cairn`;
    applyLook(opened.view);
    return opened;
  }
  const frame = (notice: JSX.Element) => (
    <>
      <Masthead isAlone={share === undefined} />
      <main>{notice}</main>
    </>
  );
  return (
    <Loading id={share ?? ""} load={open} frame={frame}>
      {(opened) => <Reader opened={opened} />}
    </Loading>
  );
}
