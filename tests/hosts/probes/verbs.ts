/** The verbs that draw random numbers, use libraries of mathematics, or build texts. */
export default {
  "pivot-counts": "case",
  "reshaping": {
    files: {
      "t.csv": `id,kind,size,day,text\n${
        Array.from(
          { length: 400 },
          (_, row) =>
            `${row},k${row * row % 7},${row % 9 ? row * 0.37 : ""},2024-0${row % 9 + 1}-1${
              row % 7
            },` +
            `Één; zin ${row}. ${"Wörter 😀 ".repeat(row % 13)}`,
        ).join("\n")
      }`,
    },
    script: `load "t.csv"
store all
sample 25% by kind seed=3
filter random 60
split text by ;
distinct kind text
append all
describe
recall all
calculate month = start_of(day, "month"), late = add_months(day, id), r = correlation(id, size)
group by month :: calculate differences column=kind sig=0.9 type=ordinal proportions=true
pivot month by kind show size using=std
unpivot month by kind
repeat :: filter value > ((40 45))
ungroupify 2
print headings=2
jsonify
recall all
chunk 90 index=id
index text by kind
union about = kind day
tabulate keep id
groupify all
nrow`,
  },
  "names": {
    files: { "t.csv": "Größe,kind\n1.5,a\n2.25,b\n,a\n" },
    script: `load "t.csv"
rename 1 into "size in m²"
store renamed
\`\`\`vega-lite
{"mark": "bar", "encoding": {"x": {"field": "kind"}, "y": {"aggregate": "count"}}}
\`\`\`
ncol
recall renamed
colnames`,
    rows: [{ column: "size in m²" }, { column: "kind" }],
  },
  "charts": {
    files: {
      "t.csv": `lon,lat,kind\n${
        Array.from({ length: 6000 }, (_, row) => `${row / 97},${row * row % 701 / 11},k${row % 7}`)
          .join("\n")
      }`,
    },
    script: `load "t.csv"
repeat :: chart type=((bar line point area histogram cdf map))
repeat :: chart type=((box pie radar)) x=kind y=lat
chart spec='{"mark": "tick", "encoding": {"x": {"field": "lat", "type": "quantitative"}}}'`,
  },
};
