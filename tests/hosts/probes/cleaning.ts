/** Every cleaning cell, and caveats on their way through other verbs. */
const line = (row) =>
  [
    row % 50 === 7 ? row - 1 : row,
    ["Zoë", "ann", "😀"][row % 3],
    row % 7 ? row * 0.37 : "",
    row % 11 ? `0${row % 9 + 1}/1${row % 3}/2024` : "soon",
  ].join(",");

export default {
  "cleaning": {
    files: {
      "t.csv": `id,who,size,due\n${Array.from({ length: 400 }, (_, row) => line(row)).join("\n")}`,
    },
    script: `load "t.csv"
cast due into date
repair_key id keep=commonest
fill_keys id
impute size by who with=mean
impute size due with=interpolate
impute who
edit
  set size = std(size) / 3, who = "É" where id = 5
  insert row id = -1, size = 1e-7 before id = 9
  delete row where id = 12
  move column due first
comment "Größe?" on size where size > 140
expect unique id range size from 1 to 100 otherwise=warn
filter size < 145
group by who :: summarise rows = count(), total = sum(size), last = max(due)
caveats
edit new
  insert row at = 2024-01-31, x = 0.1
  insert row at = 2024-06-30, x = 0.7
fill_keys at
fill_keys x step=0.1`,
  },
};
