import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import library from "pptxgenjs";

/** Its types describe a CommonJS module, but the browser gets the ES module, whose default it is. */
export const PowerPointFile = library as unknown as typeof library.default;

export type FileSlide = ReturnType<InstanceType<typeof PowerPointFile>["addSlide"]>;

/** The library repeats a paragraph's settings before each of its runs, which the schema forbids. */
const REPEATED_SETTINGS = /(?<=<\/a:r>)<a:pPr\b.*?<\/a:pPr>/g;

export async function bytesOf(file: InstanceType<typeof PowerPointFile>): Promise<Blob> {
  const parts = unzipSync(await file.write({ outputType: "uint8array" }) as Uint8Array);
  for (const name of Object.keys(parts).filter((part) => /^ppt\/slides\/\w+\.xml$/.test(part))) {
    parts[name] = strToU8(strFromU8(parts[name]).replace(REPEATED_SETTINGS, ""));
  }
  const files = Object.entries(parts).filter(([name]) => !name.endsWith("/"));
  return new Blob([new Uint8Array(zipSync(Object.fromEntries(files)))]);
}
