/** The similarity verbs on the lexical measure: sums of floats, logarithms and seeded starts. */
const SUBJECTS = ["Drought", "School fees", "The new clinic", "Café prices", "洪水", "Remittances"];
const CHANGES = ["ruined the harvest", "rose again", "helped our children", "didn't matter", "😀"];

const line = (row) => `${SUBJECTS[row % 6]} ${CHANGES[row % 5]}${row % 7 ? "" : " last year"}`;

export default {
  "lexical": {
    files: { "t.csv": `text\n${Array.from({ length: 45 }, (_, row) => line(row)).join("\n")}` },
    script: `load "t.csv"
cluster number=4 mds=true model=lexical
cluster method=gmm number=auto covariance_type=full n_init=2 model=lexical
cluster method=gmm number=3 n_init=2 seed=5 model=lexical
magnetise column=text number=2 model=lexical farming: [droughts, harvests], schooling fees, cafe
filter text resembles "ruined harvests" similarity=0.4 model=lexical`,
  },
};
