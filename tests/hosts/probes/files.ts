/** A file of each format, so that every reader's library is held to the same hashes. */
import { Buffer } from "node:buffer";
import { fixture } from "../../formats/loading.ts";

const probeOf = (options) => ({
  files: Object.fromEntries(Object.keys(options).map((name) => [name, fixture(name)])),
  script: Object.entries(options).map(([name, rest]) => `load "${name}" ${rest}`).join("\n"),
});

const CODECS = ["snappy", "gzip", "zstd", "brotli", "lz4_raw"];

export default {
  "workbooks": probeOf({
    "plain.xlsx": "",
    "iso-dates.xlsx": "",
    "from-1904.xls": "",
    "report.xlsx": "sheet=*",
  }),
  "parquet-and-arrow": probeOf({
    ...Object.fromEntries(CODECS.map((codec) => [`${codec}.parquet`, ""])),
    "lz4.feather": "",
    "zstd.arrows": "",
  }),
  "documents": probeOf({ "interview.pdf": "", "interview.rtf": 'split="^Q:" keep=start' }),
  "packed-and-combined": {
    files: {
      "lines.jsonl.gz": fixture("lines.jsonl.gz"),
      "polish.txt": Buffer.from("a\tb\n\xb3\t3\n", "latin1"),
      "pages.rtf":
        "{\\rtf1\\ansicpg1251{\\fonttbl{\\f1\\fcharset128 G;}}\\'c4\\page\\f1\\'93\\'fa}",
    },
    script: `load "polish.txt" encoding=iso-8859-2
load "pages.rtf"
load "lines.jsonl.gz" "lines.jsonl.gz"
select a b`,
    rows: [{ a: "é", b: 1 }, { a: "x", b: 2 }, { a: "é", b: 1 }, { a: "x", b: 2 }],
  },
};
