import { reuse } from "../../../src/chat/index.ts";
import { clock } from "../../../src/wording/index.ts";
import { type LogLine, parseLogLine } from "../../log-line.ts";
import { Cursor } from "../cursor.ts";
import type { Binding } from "../keys.ts";
import { Pager } from "../pager.ts";
import type { Tab } from "../tab.ts";
import { facts, panel } from "../view/layout.ts";
import { type Column, list } from "../view/table.ts";
import { bad, joined, line, muted, warn } from "../view/text.ts";

const PAINTS = new Map(Object.entries({ debug: muted, info: line, warn, error: bad }));
/** On a narrow screen only the first fields of a line show. */
const TELLING_FIELDS = ["outcome", "model", "endpoint", "error"];
const LEVELS = [...PAINTS.keys()];

const COLUMNS: readonly Column<LogLine>[] = [
  { title: "TIME", cells: 8, cell: ({ time }) => muted(clock(time)) },
  { title: "LEVEL", cells: 5, cell: ({ level }) => PAINTS.get(level)?.(level) ?? level },
  {
    title: "MESSAGE",
    cells: 10,
    share: 1,
    cell: ({ message, fields }) => {
      const telling = TELLING_FIELDS.flatMap((wanted) => fields.filter(([name]) => name === wanted));
      const brief = new Set([...telling, ...fields.filter(([name]) => !name.endsWith("_id"))]);
      return line(message, ...[...brief].map(([name, value]) => line(muted(` ${name}=`), value)));
    },
  },
];

const entriesOf = reuse((lines: readonly string[]) => lines.map(parseLogLine));

export function logsTab(): Tab<"logs"> {
  const cursor = new Cursor<LogLine>({ follows: "last", idOf: ({ raw }) => raw, textOf: ({ raw }) => raw });
  const pager = new Pager<LogLine>();
  let least = 0;
  const levelKey: Binding = {
    keys: ["l"],
    label: "l",
    does: "raise the least level that is shown, and round again",
    hint: "level",
    run: () => {
      least = (least + 1) % LEVELS.length;
    },
  };
  return {
    title: "Logs",
    topics: ["logs"],
    page({ logs }, { filter }) {
      if (pager.item) {
        const { time, level, message, fields } = pager.item;
        const all = facts([["time", time], ["level", level], ["message", ...message.split("\n")], ...fields]);
        return { keys: pager.keys(), body: pager.panel("Log line", all) };
      }
      const shown = entriesOf(logs.lines).filter(({ level }) => LEVELS.indexOf(level) >= least);
      cursor.show(shown, filter);
      const empty =
        least > 0 ? "Nothing at this level. Press l for another." : `Nothing yet. log.level is ${logs.level}.`;
      const note = joined([least > 0 ? warn(`${LEVELS[least]} and above`) : muted("all levels"), cursor.position]);
      return {
        filters: true,
        keys: [...cursor.keys(), pager.opener(cursor.selected, "read the line in full"), levelKey],
        body: panel("Logs", list(COLUMNS, cursor, empty), note),
      };
    },
  };
}
