/** The controls that choose rows: a word form, or an expression. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { printName } from "../../../functions/script/expression.ts";
import { quote, Scanner } from "../../../functions/script/scanner.ts";
import { type Literal, type Match, MATCH_OPERATORS } from "../../../functions/script/signature.ts";
import { parametersIn, valuesOf } from "../scope.ts";
import { useLoaded } from "../use-loaded.ts";
import { type ControlProps, namesOf, type Offer } from "./control.ts";
import { ExpressionBox } from "./expression-box.tsx";
import { Chips, Pick, TextBox } from "./pickers.tsx";
import { literalOf } from "./single-controls.tsx";

const WORDS: Readonly<Record<string, string>> = {
  "is_not": "is not",
  "contains_not": "does not contain",
  ">": "is more than",
  ">=": "is at least",
  "<": "is less than",
  "<=": "is at most",
  "==": "is exactly",
  "!=": "differs from",
};

const COMPARISONS = [">", ">=", "<", "<=", "==", "!="];

const wordFor = (operator: string) => WORDS[operator] ?? operator;

function useValues({ current }: Offer, column: string, search = ""): string[] {
  const values = useLoaded(() => valuesOf(current, column, search), [
    current?.hash,
    column,
    search,
  ]);
  return values?.map(String) ?? [];
}

export function MatchControl({ offer, value, onChange }: ControlProps<Match>): JSX.Element {
  const match = value ?? { column: "", operator: "is", values: [] };
  const [search, setSearch] = useState("");
  const values = useValues(offer, match.column, search);
  const parameters = parametersIn(offer);
  const literalFor = (text: string): Literal =>
    match.values.find((known) => known.text === text) ??
      (parameters.includes(text) && !values.includes(text)
        ? { text, bare: true }
        : literalOf(text));
  return (
    <>
      <div class="controls">
        <Pick
          label="Column"
          value={match.column}
          choices={namesOf(offer.columns)}
          none="Column…"
          onChange={(column) => onChange({ ...match, column, values: [] })}
        />
        <Pick
          label="Test"
          value={match.operator}
          choices={MATCH_OPERATORS}
          wordFor={wordFor}
          onChange={(operator) => onChange({ ...match, operator })}
        />
      </div>
      {match.column !== "" && (
        <Chips
          label="Values"
          chosen={match.values.map(({ text }) => text)}
          choices={[...parameters, ...values]}
          isOpen
          onSearch={setSearch}
          onChange={(texts) => onChange({ ...match, values: texts.map(literalFor) })}
        />
      )}
    </>
  );
}

type Comparison = { column: string; operator: string; operand: string };

const NAME = "[\\p{L}_][\\p{L}\\p{M}\\p{N}_]*|`[^`\\\\]*`";
const SIMPLE = new RegExp(`^(${NAME}) ([<>]=?|[=!]=) (${NAME}|-?[\\d.]+|"[^"\\\\]*")?$`, "u");

/** `column operator value`, if a condition is no more than that. */
function comparisonIn(condition: string): Comparison | undefined {
  const [, column, operator, operand = ""] = SIMPLE.exec(condition) ?? [];
  const plain = (text: string) => new Scanner(text).quoted() ?? text;
  if (column !== undefined) {
    return { column: plain(column), operator, operand: plain(operand) };
  }
  return condition === "" ? { column: "", operator: ">", operand: "" } : undefined;
}

export function ConditionControl(props: ControlProps<string>): JSX.Element {
  const { label, offer, value = "", onChange } = props;
  const [comparison, setComparison] = useState(() => comparisonIn(value));
  const values = useValues(offer, comparison?.column ?? "");
  if (comparison === undefined) {
    return <ExpressionBox {...{ label, value, offer, onChange }} />;
  }
  const columns = namesOf(offer.columns);
  const names = [...parametersIn(offer), ...columns];

  function change(next: Comparison): void {
    const { column, operator, operand } = next;
    const isText = offer.columns.some(({ name, type }) => name === column && type === "text");
    const isPlain = !isText && /^(?:-?\d*\.?\d+|true|false)$/.test(operand);
    const isName = names.includes(operand) && !values.includes(operand);
    const right = isPlain || operand === ""
      ? operand
      : isName
      ? printName(operand)
      : quote(operand);
    setComparison(next);
    onChange(column === "" ? "" : `${printName(column)} ${operator} ${right}`);
  }

  return (
    <>
      <div class="controls">
        <Pick
          label="Column"
          value={comparison.column}
          choices={columns}
          none="Column…"
          onChange={(column) => change({ ...comparison, column })}
        />
        <Pick
          label="Test"
          value={comparison.operator}
          choices={COMPARISONS}
          wordFor={wordFor}
          onChange={(operator) => change({ ...comparison, operator })}
        />
        <TextBox
          label="Value"
          placeholder="Value"
          value={comparison.operand}
          suggestions={[...new Set([...parametersIn(offer), ...values])]}
          onChange={(operand) => change({ ...comparison, operand })}
        />
      </div>
      <button type="button" class="plain" onClick={() => setComparison(undefined)}>
        Write an expression
      </button>
    </>
  );
}
