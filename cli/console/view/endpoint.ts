import type { EndpointStatus, KeyStatus } from "../../../src/endpoints/index.ts";
import { compact, duration, span } from "../../format.ts";
import { type Block, facts } from "./layout.ts";
import type { Column } from "./table.ts";
import { bad, bold, good, joined, type Line, line, muted, type Text, warn } from "./text.ts";

const HEALTH = { up: good, degraded: warn, down: bad, unknown: muted, disabled: muted } as const;

export function health(endpoint: EndpointStatus): Line {
  return HEALTH[endpoint.health](endpoint.health);
}

export function isUnsaved({ priority, configuredPriority }: EndpointStatus): boolean {
  return priority !== configuredPriority;
}

/** `editing` names the endpoint whose priority is being edited. */
export function endpointColumns(now: number, editing?: string): Column<EndpointStatus>[] {
  const priority = (endpoint: EndpointStatus): Line => {
    const figure = endpoint.name === editing ? bold(`[${endpoint.priority}]`) : String(endpoint.priority);
    return line(figure, isUnsaved(endpoint) && warn(" unsaved"));
  };
  const loaded = ({ loadedModels }: EndpointStatus): string => loadedModels.join(", ") || "-";
  return [
    { title: "ENDPOINT", cells: 10, share: 1, cell: ({ name }) => name },
    { title: "PRIORITY", cells: 11, cell: priority },
    { title: "HEALTH", cells: 8, cell: health },
    { title: "BREAKER", cells: 8, from: 60, cell: (endpoint) => breaker(endpoint, now) },
    { title: "KEYS", cells: 4, right: true, from: 70, cell: readyKeys },
    { title: "QUEUE", cells: 7, right: true, from: 48, cell: queue },
    { title: "LATENCY", cells: 7, right: true, from: 60, cell: ({ firstContentMs }) => duration(firstContentMs) },
    { title: "TOK/S", cells: 5, right: true, from: 70, cell: ({ tokensPerSecond }) => compact(tokensPerSecond) },
    { title: "CALLS", cells: 5, right: true, from: 120, cell: ({ calls }) => compact(calls) },
    { title: "FAILED", cells: 6, right: true, from: 120, cell: ({ failures }) => compact(failures) },
    { title: "LOADED", cells: 12, share: 3, from: 90, cell: loaded },
  ];
}

function breaker({ breaker: { state, retryAt } }: EndpointStatus, now: number): Text {
  if (state === "closed") return muted("closed");
  return state === "open" ? bad("open", retryAt !== undefined && ` ${span(retryAt - now)}`) : warn("probing");
}

function readyKeys({ keys }: EndpointStatus): Text {
  const ready = keys.filter(({ state }) => state === "ready").length;
  if (keys.length === 0) return "-";
  return (ready < keys.length ? warn : line)(`${ready}/${keys.length}`);
}

function queue({ queue: { running, waiting, concurrency } }: EndpointStatus): Text {
  return line(concurrency ? `${running}/${concurrency}` : String(running), waiting > 0 && warn(`+${waiting}`));
}

/** What needs attention comes first. */
export function endpointDetails(endpoint: EndpointStatus, now: number): Block {
  const { url, protocol, local, keyVariable, lastError, warnings, keys, models, loadedModels } = endpoint;
  const idCells = Math.max(0, ...models.map(({ id }) => id.length));
  const modelLines = models.map(({ id, tier, contextWindow, obstacle }) =>
    joined([
      `${id.padEnd(idCells)}  ${tier}`,
      `${compact(contextWindow)} window`,
      loadedModels.includes(id) && good("loaded"),
      obstacle && warn(obstacle),
    ]),
  );
  return facts([
    ["Address", joined([url, protocol, local ? "local" : "cloud"])],
    ["Last error", lastError && line(bad(lastError.message), muted(` (${span(now - lastError.at)} ago)`))],
    ["Warnings", ...warnings.map(({ message, fix }) => line(warn(message), " ", fix))],
    ["Keys", ...keys.map((key) => joined([keyVariable, describeKey(key, now)]))],
    ["Models", ...(models.length > 0 ? modelLines : [muted("none yet")])],
  ]);
}

function describeKey({ id, state, retryAt, limits }: KeyStatus, now: number): Line {
  return joined([
    line(muted(`#${id} `), (state === "ready" ? good : warn)(state.replace("_", " "))),
    retryAt !== undefined && `next try in ${span(retryAt - now)}`,
    ...limits.map(({ name, used, limit }) => `${name} ${compact(used)}/${compact(limit)}`),
  ]);
}
