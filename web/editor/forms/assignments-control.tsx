import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { printName } from "../../../functions/script/expression.ts";
import { Scanner } from "../../../functions/script/scanner.ts";
import type { Assignment } from "../../../functions/script/signature.ts";
import { useSession } from "../context.ts";
import { type ControlProps, namesOf, type Offer } from "./control.ts";
import { ExpressionBox } from "./expression-box.tsx";
import { Pick, Rows, TextBox } from "./pickers.tsx";

type RowProps = { item: Assignment; offer: Offer; set(item: Assignment): void };

const CALL = /^(\w+)\(([\p{L}_][\p{L}\p{M}\p{N}_]*|`[^`\\]*`|)\)$/u;

/** An aggregate of one column, which two pickers can state; or nothing yet. */
function callIn(expression: string): { aggregate: string; column: string } | undefined {
  const [, aggregate = "", column = ""] = CALL.exec(expression) ?? [];
  if (aggregate !== "" || expression === "") {
    return { aggregate, column: new Scanner(column).quoted() ?? column };
  }
}

function NameBox({ item, set }: RowProps): JSX.Element {
  const change = (name: string) => set({ ...item, name });
  return <TextBox label="Name" placeholder="Name" value={item.name} onChange={change} />;
}

function Formula(props: RowProps): JSX.Element {
  const { item, offer, set } = props;
  const change = (expression: string) => set({ ...item, expression });
  return (
    <>
      <NameBox {...props} />
      <ExpressionBox label="Expression" value={item.expression} offer={offer} onChange={change} />
    </>
  );
}

function Aggregate(props: RowProps): JSX.Element {
  const { item, offer, set } = props;
  const { aggregate = "", column = "" } = callIn(item.expression) ?? {};
  const aggregates = useSession().functions.filter(({ sort }) => sort === "aggregate");
  const nameFor = (...parts: string[]) => parts.filter((part) => part !== "").join("_");
  function change(nextAggregate: string, nextColumn: string): void {
    // The name follows the pickers until it is typed.
    const isOwn = item.name !== "" && item.name !== nameFor(aggregate, column);
    set({
      name: isOwn ? item.name : nameFor(nextAggregate, nextColumn),
      expression: nextAggregate && `${nextAggregate}(${nextColumn && printName(nextColumn)})`,
    });
  }
  return (
    <>
      <Pick
        label="Aggregate"
        value={aggregate}
        choices={aggregates.map(({ name }) => name).sort()}
        none="Aggregate…"
        onChange={(next) => change(next, column)}
      />
      <Pick
        label="Of column"
        value={column}
        choices={namesOf(offer.columns)}
        none={aggregate === "count" ? "of rows" : "of column…"}
        onChange={(next) => change(aggregate || "mean", next)}
      />
      <NameBox {...props} />
    </>
  );
}

export function AssignmentsControl(props: ControlProps<readonly Assignment[]>): JSX.Element {
  const { label, offer, value, onChange } = props;
  const [picks, setPicks] = useState(
    offer.command === "summarise" && (value ?? []).every(({ expression }) => callIn(expression)),
  );
  const Row = picks ? Aggregate : Formula;
  return (
    <>
      <Rows<Assignment>
        label={label}
        items={value}
        blank={{ name: "", expression: "" }}
        onChange={onChange}
      >
        {(item, set) => <Row item={item} offer={offer} set={set} />}
      </Rows>
      {picks && (
        <button type="button" class="plain" onClick={() => setPicks(false)}>
          Write expressions
        </button>
      )}
    </>
  );
}
