/**
 * `Math.sin`, `log` and the like differ between hosts, so they come from a library. It is hundreds
 * of files, which take longer to load than most workflows take to run. This module is CommonJS,
 * because `require` can wait until a function is first called, and still be bundled for Workers.
 */
declare function require<Module>(name: string): Module;

type OfOne = (value: number) => number;
type OfTwo = (base: number, exponent: number) => number;

function lazily(load: () => OfOne): OfOne {
  let loaded: OfOne | undefined;
  return (value) => (loaded ??= load())(value);
}

let power: OfTwo | undefined;
const pow: OfTwo = (base, exponent) =>
  (power ??= require<OfTwo>("@stdlib/math-base-special-pow"))(base, exponent);

export = {
  cos: lazily(() => require("@stdlib/math-base-special-cos")),
  exp: lazily(() => require("@stdlib/math-base-special-exp")),
  ln: lazily(() => require("@stdlib/math-base-special-ln")),
  log10: lazily(() => require("@stdlib/math-base-special-log10")),
  log2: lazily(() => require("@stdlib/math-base-special-log2")),
  pow,
  sin: lazily(() => require("@stdlib/math-base-special-sin")),
  tan: lazily(() => require("@stdlib/math-base-special-tan")),
};
