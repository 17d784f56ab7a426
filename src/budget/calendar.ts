import { DAY_MS } from "../chat/index.ts";

/** A day or a month of the budget's time zone. */
export interface Period {
  /** `2026-12-21` or `2026-12`. */
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

export interface Periods {
  readonly day: Period;
  readonly month: Period;
}

/** Where days and months turn. Asking `Intl` is slow, so the answer is kept for as long as the day lasts. */
export class Calendar {
  readonly #dateOf: (time: number) => string;
  #current?: Periods;

  /** Without a zone, the machine's own. */
  constructor(timeZone?: string) {
    this.#dateOf = timeZone ? datesIn(timeZone) : localDate;
  }

  now(): Periods {
    const now = Date.now();
    if (!this.#current || now < this.#current.day.start || now >= this.#current.day.end) {
      const month = periodAround(now, 33 * DAY_MS, (time) => this.#dateOf(time).slice(0, 7));
      this.#current = { day: this.dayAt(now), month };
    }
    return this.#current;
  }

  /** When the day of this name begins. No zone is a whole day from UTC. */
  startOf(day: string): number {
    const inUtc = Date.parse(day);
    return firstMoment(inUtc - DAY_MS, inUtc + DAY_MS, (moment) => this.#dateOf(moment) >= day);
  }

  /** The name of the day that many days before today. */
  daysAgo(days: number): string {
    return new Date(Date.parse(this.now().day.name) - days * DAY_MS).toISOString().slice(0, 10);
  }

  dayAt(time: number): Period {
    return periodAround(time, 2 * DAY_MS, this.#dateOf);
  }
}

function localDate(time: number): string {
  return new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

function datesIn(timeZone: string): (time: number) => string {
  const format = new Intl.DateTimeFormat("en", { timeZone, year: "numeric", month: "2-digit", day: "2-digit" });
  return (time) => {
    const parts = Object.fromEntries(format.formatToParts(time).map(({ type, value }) => [type, value]));
    return `${parts.year}-${parts.month}-${parts.day}`;
  };
}

/** Found by search, because clock changes give days of 23 and 25 hours, and some days no midnight at all. */
function periodAround(time: number, longest: number, nameOf: (time: number) => string): Period {
  const name = nameOf(time);
  return {
    name,
    start: firstMoment(time - longest, time, (moment) => nameOf(moment) >= name),
    end: firstMoment(time, time + longest, (moment) => nameOf(moment) > name),
  };
}

function firstMoment(from: number, to: number, reached: (time: number) => boolean): number {
  let [before, after] = [Math.floor(from), Math.ceil(to)];
  while (after - before > 1) {
    const middle = Math.floor((before + after) / 2);
    if (reached(middle)) after = middle;
    else before = middle;
  }
  return after;
}
