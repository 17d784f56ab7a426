import type { Setting } from "../../../src/server/admin/index.ts";
import { Cursor } from "../cursor.ts";
import { Pager } from "../pager.ts";
import type { Tab } from "../tab.ts";
import { type Block, facts, fixed, panel, paragraphs, share, stack } from "../view/layout.ts";
import { type Column, list } from "../view/table.ts";
import { accent, bad, type Line, line, muted } from "../view/text.ts";

const PROBLEM_ROWS = 6;

const COLUMNS: readonly Column<Setting>[] = [
  { title: "SETTING", cells: 32, share: 2, keepsEnd: true, cell: ({ name }) => dotted(name) },
  { title: "VALUE", cells: 22, share: 2, cell: ({ value }) => value },
  {
    title: "FROM",
    cells: 18,
    share: 1,
    cell: ({ origin }) => (origin === "default" ? muted(origin) : accent(origin.replace(/^.*[/\\]/, ""))),
  },
];

export function configTab(): Tab<"settings"> {
  const cursor = new Cursor<Setting>({ idOf: ({ name }) => name, textOf: (each) => Object.values(each).join(" ") });
  const pager = new Pager<Setting>();
  return {
    title: "Config",
    topics: ["settings"],
    page({ status: { config_problem: problem }, settings: { settings } }, { filter }) {
      if (pager.item) return { keys: pager.keys(), body: pager.panel("Setting", details(pager.item)) };
      cursor.show(settings, filter);
      const refused = paragraphs(...(problem?.split("\n") ?? []).map((text) => bad(text)));
      const body = stack(
        problem !== undefined && fixed(PROBLEM_ROWS, panel("The file was refused, so the old settings stay", refused)),
        share(1, panel("Settings in force", list(COLUMNS, cursor, ""), muted(cursor.position))),
      );
      return { body, filters: true, keys: [...cursor.keys(), pager.opener(cursor.selected, "read it in full")] };
    },
  };
}

function dotted(name: string): Line {
  const key = name.lastIndexOf(".") + 1;
  return line(muted(name.slice(0, key)), name.slice(key));
}

function details({ name, value, origin }: Setting): Block {
  return facts([
    ["Name", name],
    ["Value", ...value.split("\n")],
    ["From", origin],
  ]);
}
