/** Workflows to start from. Each is written for whichever file and columns it is given. */
import type { ColumnType } from "../../functions/chain/artifacts.ts";
import { printName } from "../../functions/script/expression.ts";
import { isIdentifier, quote } from "../../functions/script/scanner.ts";

export type Need = {
  readonly label: string;
  readonly types: readonly ColumnType[];
  /** Its column in the sample. */
  readonly sample: string;
};

export type Example = {
  readonly title: string;
  readonly summary: string;
  /** For whoever is about to choose a file. */
  readonly advice?: string;
  readonly needs: readonly Need[];
  /** What reads the file, if not `load`. */
  readonly verb?: "get";
  /** A sample of its own, with a workflow that was written for it: files of `examples/`. */
  readonly sample?: { readonly file: string; readonly workflow: string };
  /** The lines below `load`, given a column for each need. */
  body(columns: readonly string[]): string;
};

export const SAMPLE = "seattle-weather.csv";

const NUMBERS = ["number", "integer"] as const;

/** A column where a verb expects one. */
const named = (column: string) => isIdentifier(column) ? column : quote(column);

/** A name for a new column that is none of these. */
function fresh(name: string, taken: readonly string[]): string {
  return taken.some((one) => one.toLowerCase() === name) ? fresh(`${name}_`, taken) : name;
}

export const EXAMPLES: readonly Example[] = [
  {
    title: "A first look",
    summary: "What is in a file: each column's type, range and gaps, and how one is spread.",
    needs: [{ label: "A number to look at", types: NUMBERS, sample: "temp_max" }],
    body: ([number]) =>
      `store data

## Every column
describe

## How the values are spread
recall data
chart type=histogram x=${named(number)}
`,
  },
  {
    title: "Compare groups",
    summary: "How many rows each kind has, and how a number differs between them.",
    needs: [
      { label: "The kinds to compare", types: ["text", "boolean", "integer"], sample: "weather" },
      { label: "The number to average", types: NUMBERS, sample: "wind" },
    ],
    body([kind, number]) {
      const [rows, average] = ["rows", "average"].map((name) => fresh(name, [kind]));
      return `
## The largest groups
group by ${named(kind)} :: summarise ${rows}=count(), ${average}=mean(${printName(number)})
sortdown ${rows}
filter 1-15
chart type=bar x=${rows} y=${named(kind)}

## Their averages
chart type=bar x=${average} y=${named(kind)}
`;
    },
  },
  {
    title: "Change over time",
    summary: "A number by year, and through the months of the year.",
    needs: [
      { label: "The date", types: ["date", "datetime"], sample: "date" },
      { label: "The number to average", types: NUMBERS, sample: "precipitation" },
    ],
    body(columns) {
      const [date, number] = columns.map(printName);
      const [year, month] = ["year", "month"].map((name) => fresh(name, columns));
      return `calculate ${year} = year(${date}), ${month} = month(${date})
store dated

## Year by year
group by ${year} :: summarise average=mean(${number})
chart type=line x=${year} y=average

## Through the year
recall dated
group by ${month} :: summarise average=mean(${number})
chart type=bar x=${month} y=average
`;
    },
  },
  {
    title: "A causal map",
    summary: "What people say leads to what, with the quotes behind each arrow.",
    advice: "The sample's interviews are invented. A file of your own needs the columns " +
      "from_label and to_label, or cause and effect.",
    needs: [],
    verb: "get",
    sample: { file: "invented-interviews.xlsx", workflow: "causal-map.cairn" },
    body: () => `
## The links that are mentioned most
zoom 1
filter top 20 links
map

## The factors
links
factors
sortdown source_count
`,
  },
];

/** What the app serves of `examples/`. */
export const SAMPLES = [SAMPLE, ...EXAMPLES.flatMap(({ sample }) => Object.values(sample ?? {}))];

export function loadLine(file: string, verb = "load"): string {
  return `${verb} ${quote(file)}`;
}

export function scriptOf(example: Example, file: string, columns: readonly string[]): string {
  const { title, summary, verb, body } = example;
  return `# ${title}\n> ${summary}\n${loadLine(file, verb)}\n${body(columns)}`;
}
