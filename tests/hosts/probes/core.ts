/** Workflows that reach whatever might differ between hosts. */
const counting = (count, line) => Array.from({ length: count }, (_, row) => line(row)).join("\n");

export default {
  "wet-days": "case",
  "busiest-states": "case",
  "codes-stay-text": "case",
  "missing-values": "case",
  "share-within-group": "case",
  "mathematics": {
    files: { "x.csv": `x\n${counting(3000, (row) => (row - 500) * 0.37)}` },
    script: `load "x.csv"
calculate a = sin(x), b = cos(x), c = tan(x), d = exp(x / 50), e = log(x), f = log10(x),
  g = log2(x), h = x ** 1.7, i = sqrt(x), j = round(x / 7, 3), k = x % 0.7, l = 1 / (x - x)
summarise everything=std`,
  },
  "text-and-dates": {
    files: {
      "old.csv": Uint8Array.from(
        "name;when;cost\nZo\xeb;25.03.2024;1.234,5\n\x80 \x93q\x94;01.02.2024;2\nStra\xdfe;;3,25\n",
        (character) => character.charCodeAt(0),
      ),
      "new.csv":
        "name,at\nİx,2024-03-31T02:30:00+02:00\n😀,Mar 25 2024 1:05 pm\nΣΑΣ,\nézoe,1500-01-01\n",
    },
    script: `load "old.csv"
sort name
load "new.csv"
calculate up = upper(name), down = lower(name), day = weekday(at), text = as_character(at),
  first = match(name, "\\\\pL+")
sortdown name
group by day :: filter 1
chart type=point x=at y=day`,
  },
  "several-chunks": {
    files: {
      "many.csv": `id,kind,size,ok\n${
        counting(70_000, (row) =>
          `${row * 40_009},k${row % 300},${row % 7 ? row / 8 : ""},${row % 3 === 0}`)
      }`,
    },
    script: `load "many.csv"
store many
group by kind :: summarise typical=median(size)
join many how=inner
sortdown size`,
  },
};
