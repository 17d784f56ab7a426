import { ProxyError } from "../chat/index.ts";
import { type Balance, type Cap, roomIn } from "./accounts.ts";
import { formatUsd } from "./money.ts";
import type { Micros } from "./types.ts";

const TITLES = { daily: "Daily", monthly: "Monthly", conversation: "Per-conversation", request: "Per-request" };

export interface Shortfall {
  readonly cap: Cap;
  readonly balance: Balance;
  /** The least that the attempt could be held for. */
  readonly needed: Micros;
}

/** Names the cap, what is left of it, when it resets and what to do. */
export function refusal({ cap, balance, needed }: Shortfall, timeZone?: string): ProxyError {
  const left = roomIn(cap, { spent: balance.spent, held: 0 });
  const held = balance.held > 0 ? `, of which ${formatUsd(balance.held)} is held for requests in flight` : "";
  const state =
    left > 0 ? `has ${formatUsd(left)} left${held}, and this request needs ${formatUsd(needed)}` : "is spent";
  const cures = [
    ...(needed <= left ? ["try again when they end"] : []),
    ...(cap.span === "conversation" ? ["start a new conversation"] : []),
    'use model "local"',
    cap.key === undefined ? `or raise budget.${cap.span}_usd` : "or ask the proxy's owner for a higher cap",
  ].join(", ");
  const cure = cures.charAt(0).toUpperCase() + cures.slice(1);
  return new ProxyError("budget", `${title(cap)} ${state}${reset(cap, timeZone)}. ${cure}.`);
}

export function nearlySpent(cap: Cap, percent: number, timeZone?: string): string {
  return `${title(cap)} is ${percent}% spent${reset(cap, timeZone)}.`;
}

function title({ span, key, limit = 0 }: Cap): string {
  return `${TITLES[span]} budget of ${formatUsd(limit)}${key === undefined ? "" : ` for key ${JSON.stringify(key)}`}`;
}

function reset({ span, resetsAt }: Cap, timeZone?: string): string {
  if (resetsAt === undefined) return "";
  const date = span === "monthly" ? ({ day: "numeric", month: "long" } as const) : {};
  const time = { hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZoneName: "short" } as const;
  return ` (resets ${new Date(resetsAt).toLocaleString("en-GB", { ...date, ...time, timeZone })})`;
}
