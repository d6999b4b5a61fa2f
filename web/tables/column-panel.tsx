/** A column's profile, with the ways to sort and filter by it. */
import type { JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import type { Hash } from "../../functions/chain/hash.ts";
import type { ColumnProfile, PageColumn, PlainValue } from "../../functions/chain/page.ts";
import { Icon } from "../controls/icon.tsx";
import { Loading } from "../loading.tsx";
import { ObjectsContext } from "../objects.ts";
import { countText } from "../wording.ts";
import { conditionFor, conditionOf, narrowed, sorted, testsFor } from "./conditions.ts";
import { Distribution } from "./distribution.tsx";
import type { Change } from "./inspector.tsx";
import { isNumeric, valueText } from "./value-text.ts";

type Props = { hash: Hash; column: PageColumn; height: number; onChange?: Change };

/** With more distinct values than this, numbers and dates are better seen as a histogram. */
const FEW = 10;

function FilterForm({ column, onChange }: { column: PageColumn; onChange: Change }): JSX.Element {
  const tests = testsFor(column);
  const [test, setTest] = useState(tests[0]);
  const [text, setText] = useState(column.type === "boolean" ? "true" : "");
  function submit(event: Event): void {
    event.preventDefault();
    onChange((view) => narrowed(view, conditionOf(column, test, text)));
  }
  const field = {
    "aria-label": "Value",
    value: text,
    onInput: (event: { currentTarget: { value: string } }) => setText(event.currentTarget.value),
  };
  const isDate = column.type === "date" || column.type === "datetime";
  const input = column.type === "boolean"
    ? (
      <select {...field}>
        <option>true</option>
        <option>false</option>
      </select>
    )
    : isNumeric(column)
    ? <input type="number" step="any" required {...field} />
    : isDate
    ? <input type="date" required {...field} />
    : <input autocapitalize="off" required {...field} />;
  return (
    <form class="filter-form" onSubmit={submit}>
      <select
        aria-label="Keep rows where it"
        onChange={(event) => setTest(tests[event.currentTarget.selectedIndex])}
      >
        {tests.map(({ label }) => <option key={label}>{label}</option>)}
      </select>
      {!test.isBare && input}
      <button type="submit" class="primary">Filter</button>
    </form>
  );
}

function Profile({ profile, height, onChange }: Props & { profile: ColumnProfile }): JSX.Element {
  const { missing, distinct, doubtful, min, max, mean, histogram, top } = profile;
  const textOf = (value?: PlainValue) => histogram && valueText(value ?? null, profile);
  const facts = {
    Rows: countText(height),
    Missing: countText(missing),
    Distinct: countText(distinct),
    Least: textOf(min),
    Mean: mean === undefined ? undefined : valueText(mean, { ...profile, type: "number" }),
    Greatest: textOf(max),
    "With a caveat": doubtful > 0 ? countText(doubtful) : undefined,
  };
  const isSpread = histogram !== undefined && distinct > FEW;
  return (
    <div class="profile">
      <dl>
        {Object.entries(facts).map(([name, text]) =>
          text && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{text}</dd>
            </div>
          )
        )}
      </dl>
      {isSpread && (
        <figure>
          <Distribution profile={profile} />
          <figcaption>
            <span>{textOf(histogram[0]?.from)}</span>
            <span>{textOf(histogram.at(-1)?.to)}</span>
          </figcaption>
        </figure>
      )}
      {!isSpread && top.length > 0 && (
        <ul aria-label="Commonest values">
          {top.map(({ value, count, cut }, index) => (
            <li key={index}>
              <button
                type="button"
                style={{ "--share": `${100 * count / height}%` }}
                disabled={!onChange || cut}
                onClick={() => onChange?.((view) => narrowed(view, conditionFor(profile, value)))}
              >
                <span>{valueText(value, profile)}</span>
                {countText(count)}
              </button>
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}

export function ColumnPanel(props: Props): JSX.Element {
  const { hash, column, onChange } = props;
  const objects = useContext(ObjectsContext);
  const load = async () =>
    (await objects.profiles(hash, column.position))
      .find(({ position }) => position === column.position);
  return (
    <>
      <div class="profile-room">
        <Loading id={column.name} load={load}>
          {(profile) => profile && <Profile {...props} profile={profile} />}
        </Loading>
      </div>
      {onChange && (
        <>
          <div class="sorts">
            <button type="button" onClick={() => onChange((view) => sorted(view, column, false))}>
              <Icon name="up" />Sort up
            </button>
            <button type="button" onClick={() => onChange((view) => sorted(view, column, true))}>
              <Icon name="down" />Sort down
            </button>
          </div>
          <FilterForm column={column} onChange={onChange} />
        </>
      )}
    </>
  );
}
