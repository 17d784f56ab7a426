/** What surrounds every tab. */

import type { Status } from "../../../src/server/admin/index.ts";
import { span } from "../../format.ts";
import { type Binding, hinted } from "../keys.ts";
import type { Tab } from "../tab.ts";
import { spentOf } from "./budget.ts";
import { isUnsaved } from "./endpoint.ts";
import type { Block } from "./layout.ts";
import { accent, bold, fit, joined, type Line, line, muted, spread, styled, type Text, warn, widthOf } from "./text.ts";

/** Help and quit, which a narrow footer keeps. */
const HINTS_KEPT = 2;
const LABEL_CELLS = 12;

const active = styled({ inverse: true, bold: true, tone: "accent" });

export function tabBar(tabs: readonly Tab[], shown: Tab): Block {
  const bar = (titled: boolean): Line =>
    tabs.flatMap((tab, index) =>
      tab === shown ? active(`[${index + 1} ${tab.title}]`) : line(accent(` ${index + 1} `), titled && `${tab.title} `),
    );
  return ({ width }) => [bar(widthOf(bar(true)) <= width)];
}

/** What needs attention takes the place of the proxy's address. */
export function statusLine(status: Status | undefined, url: string, filter: string): Block {
  if (!status) return () => [muted(` Connecting to ${url}`)];
  const { version, now, started_at, live_requests, budget, endpoints, pairing, config_problem } = status;
  const alerts: Text[] = [
    filter && accent(`/${filter}`),
    config_problem && warn("! settings refused: see Config"),
    pairing.length > 0 && warn("! an app asks for a key: see Budget"),
    endpoints.some(isUnsaved) && warn("! unsaved priorities"),
  ];
  const figures = joined([`${live_requests} live`, budget && `${spentOf(budget.daily)} today`]);
  return ({ width }) => {
    const about = [bold("deltaproxy"), url, ...(width >= 100 ? [`v${version}`, `up ${span(now - started_at)}`] : [])];
    return [line(" ", spread(joined(alerts.some(Boolean) ? alerts : about), figures, width - 2))];
  };
}

export function footer(bindings: readonly Binding[]): Block {
  const hints = hinted(bindings).map(({ label, hint }) => line(" ", bold(accent(label)), " ", hint, " "));
  return ({ width }) => {
    const shown = [...hints];
    while (shown.length > HINTS_KEPT && widthOf(shown.flat()) > width) shown.splice(-HINTS_KEPT - 1, 1);
    return [shown.flat()];
  };
}

export function help(sections: Readonly<Record<string, readonly Binding[]>>): Block {
  const lines = Object.entries(sections).flatMap(([title, bindings]) => {
    const rows = bindings.map(({ label, does }) => line("  ", fit(accent(label), LABEL_CELLS), does));
    return rows.length > 0 ? [bold(title), ...rows] : [];
  });
  return () => lines;
}
