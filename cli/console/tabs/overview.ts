import type { Status, Traffic } from "../../../src/server/admin/index.ts";
import { plural } from "../../../src/wording/index.ts";
import { compact, shortUsd, span } from "../../format.ts";
import type { Data, Tab } from "../tab.ts";
import { budgetGauges } from "../view/budget.ts";
import { columns } from "../view/charts.ts";
import { endpointColumns, health } from "../view/endpoint.ts";
import { hostPanel, savingsPanel, todayPanel } from "../view/figures.ts";
import { type Block, BORDER, beside, fixed, panel, share, stack } from "../view/layout.ts";
import { NO_REQUESTS, REQUEST_COLUMNS } from "../view/request.ts";
import { table } from "../view/table.ts";
import { joined, line, muted, warn } from "../view/text.ts";
import { NO_MODEL, welcome } from "../view/welcome.ts";

type Needs = "traffic" | "requests";

const WIDE = 150;
/** The height from which endpoints and requests get tables. */
const TALL = 32;

export function overviewTab(): Tab<Needs> {
  return {
    title: "Overview",
    topics: ["traffic", "requests"],
    extras: ["host"],
    page(data, { url }) {
      const { status, traffic, host, requests } = data;
      if (traffic.today.attempts > 0 || requests.requests.length > 0) return { keys: [], body: dashboard(data) };
      const below = beside(share(1, panel("Budget", budgetGauges(status))), share(1, hostPanel(host)));
      return { keys: [], body: stack(share(1, panel("Ready", welcome(status, url))), fixed(4, below)) };
    },
  };
}

function dashboard({ status, traffic, host, requests }: Data<Needs>): Block {
  const charts = beside(
    share(1, chart("Requests", traffic, "requests", compact)),
    share(1, chart("Spend", traffic, "cost_usd", shortUsd)),
  );
  const [budget, today] = [panel("Budget", budgetGauges(status)), todayPanel(traffic.today)];
  const [savings, machine] = [savingsPanel(traffic.today), hostPanel(host)];
  const { failures } = traffic.today;
  const failed = failures > 0 && warn(`${plural(failures, "attempt")} failed today`);
  const endpoints = panel("Endpoints", table(endpointColumns(status.now), status.endpoints, NO_MODEL), failed);
  const brief = panel("Endpoints", healthInBrief(status), failed);
  const latest = panel("Latest requests", table(REQUEST_COLUMNS, requests.requests, NO_REQUESTS));
  const inOneRow = beside(...[budget, savings, today, machine].map((block) => share(1, block)));
  const inTwoRows = beside(
    share(1, stack(fixed(4, budget), fixed(7, savings))),
    share(1, stack(fixed(6, today), fixed(5, machine))),
  );
  return (size) => {
    const figures = size.width >= WIDE ? fixed(7, inOneRow) : fixed(11, inTwoRows);
    if (size.height < TALL) return stack(share(1, charts), figures, fixed(3, brief))(size);
    const endpointRows = Math.min(status.endpoints.length || 1, Math.floor(size.height / 8)) + BORDER.height + 1;
    return stack(share(2, charts), figures, fixed(endpointRows, endpoints), share(3, latest))(size);
  };
}

/** It shows as many steps as it has columns, and says what they add up to. */
function chart(title: string, traffic: Traffic, series: "requests" | "cost_usd", format: typeof shortUsd): Block {
  return (size) => {
    const values = traffic[series].slice(-Math.max(1, size.width - BORDER.width));
    const total = values.reduce((sum, value) => sum + value, 0);
    const note = line(format(total), muted(` in the last ${span(values.length * traffic.step_seconds * 1000)}`));
    return panel(title, columns(values), note)(size);
  };
}

function healthInBrief({ endpoints }: Status): Block {
  return () => [joined(endpoints.map((each) => line(each.name, " ", health(each))))];
}
