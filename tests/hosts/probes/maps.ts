/** A causal-map file through every verb on links. A map's sizes and colours are hashed too. */
import { readFileSync } from "node:fs";

export default {
  "causal-maps": {
    files: {
      "f.xlsx": readFileSync(
        new URL("../../../examples/invented-interviews.xlsx", import.meta.url),
      ),
    },
    script: `get "f.xlsx"
recalculate
group by bundle :: reckon differences column=age type=ordinal sig=0.9 arrows=true
map link_labels=differences_label factor_background=degree factor_background_colour=teal
links
focus anchors=income steps=2
filter top 6 factors type=links
group by village :: map
links
factors
calculate new_label = upper(label)
relabel drop
zoom
trace from=training to=food type=paths
map
filter links link_count more 1
statements
print highlights
links
simplify anchors=Drought, Food at home, Income
select 1-4`,
    // From reading the interviews: who told a chain from one of the three to another.
    rows: [
      ["Drought", "Food at home", "H1", -1],
      ["Drought", "Income", "H4", -1],
      ["Income", "Food at home", "H2", 1],
      ["Income", "Food at home", "H5", 1],
    ].map(([from_label, to_label, source_id, sentiment]) => (
      { from_label, to_label, source_id, sentiment }
    )),
  },
};
