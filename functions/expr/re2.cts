/** RE2 is large, and few workflows have a pattern, so it is loaded for the first one. */
type Library = typeof import("re2js");

declare function require(name: string): Library;

export = () => require("re2js").RE2JS;
