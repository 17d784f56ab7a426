import type { ContextStats, ProjectSummary, RecentChange } from "../../../src/context/index.ts";
import { clock, plural } from "../../../src/wording/index.ts";
import { compact, span } from "../../format.ts";
import { Cursor } from "../cursor.ts";
import { Pager } from "../pager.ts";
import type { Tab } from "../tab.ts";
import { type Block, BORDER, beside, fixed, panel, paragraphs, share, stack } from "../view/layout.ts";
import { type Column, list, table } from "../view/table.ts";
import { accent, bad, good, joined, line, muted, type Text, warn, wrap } from "../view/text.ts";

const WIDE = 120;
const PROJECTS_SHOWN = 5;
const NO_PROJECTS = 'No project is watched. Run "deltaproxy-watch ." in one, and models are told of your edits to it.';
const NO_CHANGES = "No changes yet. Save a file in a watched project, and its diff appears here.";

const KINDS = { added: good, changed: line, deleted: bad } as const;
const DIFF_MARKS = new Map(Object.entries({ "+": good, "-": bad, "@": accent }));

const CHANGE_COLUMNS: readonly Column<RecentChange>[] = [
  { title: "TIME", cells: 8, cell: ({ at }) => muted(clock(at)) },
  { title: "CHANGE", cells: 7, cell: ({ kind }) => KINDS[kind](kind) },
  { title: "PROJECT", cells: 10, share: 1, cell: ({ project }) => project },
  { title: "FILE", cells: 10, share: 5, keepsEnd: true, cell: ({ path }) => path },
];

export function contextTab(): Tab<"context"> {
  const pager = new Pager<RecentChange>();
  const cursor = new Cursor<RecentChange>({
    follows: "first",
    idOf: ({ at, project, path }) => `${at} ${project} ${path}`,
    textOf: ({ project, path, kind }) => `${project} ${path} ${kind}`,
  });
  return {
    title: "Context",
    topics: ["context"],
    page({ status, context: { projects, recent, stats } }, { filter }) {
      if (pager.item) return { keys: pager.keys(), body: pager.panel(pager.item.path, diffOf(pager.item)) };
      cursor.show(recent, filter);
      const { selected } = cursor;
      const above = panel("Projects", table(projectColumns(status.now), projects, NO_PROJECTS), summary(stats));
      const aboveRows = Math.min(Math.max(1, projects.length), PROJECTS_SHOWN) + 1 + BORDER.height;
      const changes = share(2, panel("Changes", list(CHANGE_COLUMNS, cursor, NO_CHANGES), muted(cursor.position)));
      const diff = selected ? share(3, panel(selected.path, diffOf(selected))) : false;
      const below: Block = (size) => (size.width >= WIDE ? beside : stack)(changes, diff)(size);
      return {
        filters: true,
        keys: [...cursor.keys(), pager.opener(selected, "read the diff in full")],
        body: stack(fixed(aboveRows, above), share(1, below)),
      };
    },
  };
}

function projectColumns(now: number): Column<ProjectSummary>[] {
  return [
    { title: "PROJECT", cells: 12, share: 1, cell: ({ name }) => name },
    { title: "WATCHER", cells: 8, cell: ({ watched }) => (watched ? good("watching") : warn("stopped")) },
    { title: "SEEN", cells: 7, right: true, cell: ({ seen_at }) => `${span(now - seen_at)} ago` },
    { title: "FILES", cells: 5, right: true, cell: ({ files }) => compact(files) },
    { title: "SIZE", cells: 5, right: true, cell: ({ size }) => compact(size) },
    {
      title: "FOLDER",
      cells: 12,
      share: 5,
      keepsEnd: true,
      cell: ({ machine, root }) => line(muted(`${machine}:`), root),
    },
  ];
}

function summary({ conversations, saved, cache_breaks }: ContextStats): Text {
  return joined([
    plural(conversations, "conversation"),
    `${compact(saved.total.tokens)} tokens saved`,
    cache_breaks.count > 0 && warn(plural(cache_breaks.count, "cache break")),
  ]);
}

function diffOf({ kind, diff, truncated }: RecentChange): Block {
  if (!diff) return paragraphs(muted(kind === "deleted" ? "The file was deleted." : "The file was sent whole."));
  // The panel's title names the file, so the two lines that do are left out.
  const lines = diff
    .slice(diff.indexOf("\n@@") + 1)
    .trimEnd()
    .split("\n");
  const painted = lines.map((text) => (DIFF_MARKS.get(text.charAt(0)) ?? line)(text));
  return ({ width }) => [...painted.flatMap((text) => wrap(text, width)), truncated && muted("The rest is not kept.")];
}
