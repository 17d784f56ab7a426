import type { ReportLine } from "../../../src/budget/index.ts";
import type { PairingRequest } from "../../../src/server/access/index.ts";
import type { Spending, Status } from "../../../src/server/admin/index.ts";
import { compact, duration, shortUsd, span } from "../../format.ts";
import { Cursor, matches } from "../cursor.ts";
import type { Binding } from "../keys.ts";
import type { Tab, Tools } from "../tab.ts";
import { budgetGauges } from "../view/budget.ts";
import { columns } from "../view/charts.ts";
import { type Block, BORDER, beside, fixed, panel, render, share, stack } from "../view/layout.ts";
import { type Column, list, table } from "../view/table.ts";
import { bold, line, muted, spread, type Text, warn } from "../view/text.ts";

const PAIRINGS_SHOWN = 3;
const LEAST_DAYS = 30;

const SPEND_COLUMNS: readonly Column<ReportLine>[] = [
  { title: "NAME", cells: 6, share: 1, keepsEnd: true, cell: ({ name }) => name },
  { title: "REQS", cells: 4, right: true, from: 32, cell: ({ requests }) => compact(requests) },
  { title: "P50", cells: 6, right: true, from: 54, cell: ({ latency_ms }) => duration(latency_ms?.p50) },
  { title: "SAVED", cells: 8, right: true, from: 44, cell: ({ saved_usd }) => shortUsd(saved_usd) },
  { title: "SPENT", cells: 7, right: true, cell: ({ cost_usd }) => shortUsd(cost_usd) },
];

export function budgetTab(): Tab<"spending"> {
  const cursor = new Cursor<PairingRequest>({ idOf: ({ code }) => code, textOf: ({ name }) => name });
  return {
    title: "Budget",
    topics: ["spending"],
    page({ status, spending }, tools) {
      const { pairing, now } = status;
      cursor.show(pairing, "");
      const asking = panel("Apps that ask for a key", list(pairingColumns(now), cursor, ""), muted(cursor.position));
      const by = (name: keyof Spending["by"]): Block => {
        const lines = spending.by[name].filter((each) => matches(each.name, tools.filter));
        const empty = tools.filter ? "Nothing matches." : "Nothing this month.";
        return panel(`By ${name}`, table(SPEND_COLUMNS, lines, empty), name === "model" && muted("this month"));
      };
      const body = stack(
        pairing.length > 0 && fixed(Math.min(pairing.length, PAIRINGS_SHOWN) + 1 + BORDER.height, asking),
        fixed(4, panel("Budget", budgetGauges(status), forecast(status, spending))),
        share(1, byDay(spending)),
        share(1, beside(share(8, by("model")), share(5, by("key")), share(6, by("agent")))),
      );
      return {
        body,
        filters: true,
        keys: [...cursor.keys(pairing.length < 2), ...pairingKeys(cursor.selected, tools)],
      };
    },
  };
}

function forecast({ budget }: Status, { forecast_usd }: Spending): Text {
  const overCap = budget && forecast_usd > budget.monthly.limit_usd;
  return line(muted("forecast for the month "), shortUsd(forecast_usd), overCap && warn(", over the cap"));
}

function byDay({ days }: Spending): Block {
  return (size) => {
    const room = Math.max(1, size.width - BORDER.width);
    const cellsEach = Math.max(1, Math.floor(room / LEAST_DAYS));
    const shown = days.slice(-Math.floor(room / cellsEach));
    const costs = shown.map(({ cost_usd }) => cost_usd);
    const content: Block = ({ width, height }) => [
      ...render(columns(costs, cellsEach), { width, height: height - 1 }),
      muted(spread(shown[0]?.day, "today", width)),
    ];
    return panel("By day", content, line(muted("highest "), shortUsd(Math.max(...costs))))(size);
  };
}

function pairingColumns(now: number): Column<PairingRequest>[] {
  return [
    { title: "CODE", cells: 6, cell: ({ code }) => bold(code) },
    { title: "APP", cells: 12, share: 1, cell: ({ name }) => name },
    { title: "FROM", cells: 15, share: 1, cell: ({ address }) => address },
    { title: "EXPIRES", cells: 7, right: true, cell: ({ expires_at }) => `in ${span(Date.parse(expires_at) - now)}` },
  ];
}

function pairingKeys(request: PairingRequest | undefined, tools: Tools): Binding[] {
  const { code, name } = request ?? {};
  const off = !request;
  const approve = (): void =>
    tools.confirm(`Give ${name} a key? It should be showing the code ${code}.`, () =>
      tools.act(`pairing/${code}/approve`, {}, () => `${name} can now collect its key.`),
    );
  const deny = (): void => tools.act(`pairing/${code}/deny`, {}, () => `${name} gets no key.`);
  return [
    { keys: ["a"], label: "a", does: "approve an app's request for a key", hint: "approve", off, run: approve },
    { keys: ["d"], label: "d", does: "deny it", hint: "deny", off, run: deny },
  ];
}
