const HostDate = Date;

/**
 * Runs an engine with the time zone at UTC and a clock of our own. Emscripten's glue takes both
 * from the global `Date`. The work is synchronous, so nothing else meets the stand-in.
 */
export function withStillClock<Value>(now: () => number, work: () => Value): Value {
  class StillDate extends HostDate {
    static override now = now;
    override getTimezoneOffset = () => 0;
    override getFullYear = this.getUTCFullYear;
    override getMonth = this.getUTCMonth;
    override getDate = this.getUTCDate;
    override getDay = this.getUTCDay;
    override getHours = this.getUTCHours;
    override getMinutes = this.getUTCMinutes;
    override getSeconds = this.getUTCSeconds;
  }
  Reflect.set(globalThis, "Date", StillDate);
  try {
    return work();
  } finally {
    globalThis.Date = HostDate;
  }
}
