/**
 * A workflow for paper or PDF, as an article or as slides. It is laid out off the screen at the
 * paper's width with every output loaded; then the browser prints it, and nothing else.
 */
import { type JSX, render } from "preact";
import { useContext, useEffect } from "preact/hooks";
import type { CellState } from "../../functions/chain/states.ts";
import { Cell } from "../cells/cell.tsx";
import { Contents, hasOwnTitle, sectionsOf } from "../cells/contents.tsx";
import { MediumContext } from "../cells/setting.ts";
import { toast, toastError } from "../controls/toast.tsx";
import { ObjectsContext } from "../objects.ts";
import { nameOf, type Slide } from "../slides/deck.ts";
import { SlideView } from "../slides/slide.tsx";

type Props = {
  title: string;
  states: readonly CellState[];
  /** With one, each slide is a page. */
  deck?: readonly Slide[];
  onClose(): void;
};

const PREFIX = "printed-";
const LOOK_MS = 100;
const SMALLEST_TABLE = 0.55;

/** After the title and the contents. */
const FIRST_PAGE = 3;

function PrintedArticle({ title, states }: Props): JSX.Element {
  const sections = sectionsOf(states);
  const cells = states.map((_, index) => (
    <Cell
      key={index}
      {...{ states, index }}
      prefix={PREFIX}
    />
  ));
  const isTitled = hasOwnTitle(states);
  return (
    <MediumContext.Provider value={{ rows: 12, isPaper: true }}>
      {isTitled ? cells[0] : <h1>{title}</h1>}
      {sections.length > 0 && (
        <nav>
          <h2>Contents</h2>
          <Contents sections={sections} prefix={PREFIX} />
        </nav>
      )}
      {cells.slice(Number(isTitled))}
    </MediumContext.Provider>
  );
}

function PrintedSlides({ title, states, deck = [] }: Props): JSX.Element {
  const entries = states.map(({ entry }) => entry);
  const [cover, ...others] = deck[0]?.heading?.depth === 1 ? deck : [undefined, ...deck];
  const slides = others.filter((slide) => slide !== undefined);
  return (
    <MediumContext.Provider value={{ rows: 8, isPaper: true }}>
      <section class="leaf">
        <div class="leaf-body">
          {cover ? <SlideView slide={cover} states={states} /> : (
            <div class="slide opening">
              <h1>{title}</h1>
            </div>
          )}
        </div>
      </section>
      <nav class="leaf">
        <div class="leaf-body">
          <h2>Contents</h2>
          <ol class="leaf-contents">
            {slides.map((slide, at) => (
              <li key={at} class={slide.heading && "section"}>
                <a href={`#${PREFIX}${slide.id}`}>
                  <span>{nameOf(slide, entries)}</span>
                  {at + FIRST_PAGE}
                </a>
              </li>
            ))}
          </ol>
        </div>
      </nav>
      {slides.map((slide, at) => (
        <section key={at} class="leaf" id={PREFIX + slide.id}>
          <div class="leaf-body">
            <SlideView slide={slide} states={states} />
          </div>
          <p class="leaf-foot">
            <span>{slide.path.join(" › ")}</span>
            {at + FIRST_PAGE}
          </p>
        </section>
      ))}
    </MediumContext.Provider>
  );
}

/** Paper does not scroll, so a wide table, or a slide with too much on it, is made smaller. */
function shrinkToFit(sheet: HTMLElement): void {
  for (const table of sheet.querySelectorAll<HTMLElement>(".grid > table")) {
    const room = table.parentElement?.clientWidth ?? Infinity;
    const zoom = Math.min(1, room / table.offsetWidth);
    table.style.zoom = String(Math.max(SMALLEST_TABLE, zoom));
    if (zoom < SMALLEST_TABLE) {
      table.closest(".table")?.querySelector(".output-foot > span")?.append(", not all shown");
    }
  }
  for (const body of sheet.querySelectorAll<HTMLElement>(".leaf-body")) {
    body.style.scale = String(Math.min(1, body.clientHeight / body.scrollHeight));
  }
}

async function whenLoaded(sheet: HTMLElement): Promise<void> {
  do {
    await new Promise((resolve) => setTimeout(resolve, LOOK_MS));
  } while (sheet.querySelector(".loading, [aria-busy=true]") && sheet.isConnected);
  await Promise.allSettled([...sheet.querySelectorAll("img")].map((image) => image.decode()));
}

export function Printout(props: Props): null {
  const objects = useContext(ObjectsContext);
  useEffect(() => {
    const sheet = document.createElement("div");
    sheet.className = props.deck ? "printout leaves" : "printout";
    sheet.setAttribute("aria-hidden", "true");
    document.body.append(sheet);
    toast("Getting the pages ready…");
    render(
      <ObjectsContext.Provider value={objects}>
        {props.deck ? <PrintedSlides {...props} /> : <PrintedArticle {...props} />}
      </ObjectsContext.Provider>,
      sheet,
    );
    // On a phone, `print` returns at once and the pages are read later, at each change of setting.
    const finish = () => props.onClose();
    whenLoaded(sheet).then(() => {
      if (sheet.isConnected) {
        shrinkToFit(sheet);
        sheet.removeAttribute("aria-hidden");
        sheet.classList.add("ready");
        print();
        addEventListener("pointerdown", finish);
        addEventListener("keydown", finish);
      }
    }).catch(toastError);
    return () => {
      removeEventListener("pointerdown", finish);
      removeEventListener("keydown", finish);
      render(null, sheet);
      sheet.remove();
    };
  }, []);
  return null;
}
