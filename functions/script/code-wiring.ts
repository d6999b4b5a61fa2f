/** What a code cell reads and writes, from its text alone. */
import { INPUT, MAIN, type Read, type Write } from "../chain/objects.ts";
import { bareCode, type CodeNames } from "./code-names.ts";
import { namesInJavaScript } from "./js-names.ts";
import { namesInPython } from "./python-names.ts";
import { fileRole, nameRole } from "./roles.ts";
import { namesInSql } from "./sql-names.ts";

/** Each is the name of its command too. */
export const LANGUAGES = ["sql", "js", "ts", "python"] as const;

export type Language = typeof LANGUAGES[number];

export type CodeWiring = {
  /** As it goes into the key. */
  readonly code: string;
  readonly reads: readonly Read[];
  readonly writes: readonly Write[];
};

export function languageNamed(name: string): Language | undefined {
  return LANGUAGES.find((language) => language === name);
}

export function namesInCode(language: Language, code: string): CodeNames {
  if (language === "sql") {
    return namesInSql(code);
  }
  return language === "python" ? namesInPython(code) : namesInJavaScript(code, language === "ts");
}

export function wiringOfCode(language: Language, code: string): CodeWiring {
  const names = namesInCode(language, code);
  const named = (from: "name" | "mention") => (name: string): Read =>
    name === INPUT ? { role: INPUT, from: "current" } : { role: nameRole(name), from, name };
  const reads = [
    ...[...names.required].map(named("name")),
    ...[...names.mentioned].map(named("mention")),
    ...[...names.filesRead].filter((name) => !names.filesWritten.has(name))
      .map((name): Read => ({ role: fileRole(name), from: "file", name })),
  ];
  const writes: Write[] = [
    ...names.givesValue ? [{ output: MAIN, optional: true } as const] : [],
    ...[...names.published].filter((name) => name !== INPUT).map((name): Write => (
      { name, output: nameRole(name), optional: !names.deleted.has(name) || undefined }
    )),
    ...[...names.filesWritten].map((name): Write => (
      { name, output: fileRole(name), kind: "file", optional: true, file: true }
    )),
  ];
  return { code: bareCode(code, names), reads, writes };
}
