import { DAY_MS } from "../chat/index.ts";
import type { Config } from "../config/index.ts";
import type { Period, Periods } from "./calendar.ts";
import { toMicros } from "./money.ts";
import type { Micros, Purpose, Spender } from "./types.ts";

/** A limit on spending, with what a refusal needs to name it. */
export interface Cap {
  readonly span: "daily" | "monthly" | "conversation" | "request";
  /** The client key whose own cap this is. */
  readonly key?: string;
  readonly limit?: Micros;
  readonly resetsAt?: number;
}

/** A running total. It is kept without a limit too, so that a cap set at noon counts the morning. */
export interface Account extends Cap {
  readonly name: string;
  /** When it may be forgotten. */
  readonly expiresAt: number;
}

export interface Balance {
  readonly spent: Micros;
  readonly held: Micros;
}

/** By account name. */
export type Balances = ReadonlyMap<string, Balance>;

export const EMPTY_BALANCE: Balance = { spent: 0, held: 0 };

const CONVERSATION_LIFE_MS = 7 * DAY_MS;

type Caps = Config["budget"];

export function overallAccounts(caps: Caps, { day, month }: Periods): [daily: Account, monthly: Account] {
  return [periodic("daily", day, caps.daily_usd), periodic("monthly", month, caps.monthly_usd)];
}

export function keyAccounts(spender: Spender, { day, month }: Periods): [daily: Account, monthly: Account] {
  const { name, dailyUsd, monthlyUsd } = spender;
  return [periodic("daily", day, dailyUsd, name), periodic("monthly", month, monthlyUsd, name)];
}

/** Every account that an attempt is charged to. */
export function accountsFor({ spender, conversation }: Purpose, caps: Caps, periods: Periods): Account[] {
  const accounts = [...overallAccounts(caps, periods), ...keyAccounts(spender, periods)];
  if (conversation === undefined) return accounts;
  const name = `conversation/${conversation}/${spender.name}`;
  const expiresAt = periods.day.end + CONVERSATION_LIFE_MS;
  return [...accounts, { name, span: "conversation", limit: limitOf(caps.conversation_usd), expiresAt }];
}

/** The lower of the overall cap on one request and the key's. */
export function requestCap(spender: Spender, caps: Caps): Cap {
  const overall = caps.request_usd ?? Number.POSITIVE_INFINITY;
  if (spender.requestUsd === undefined || spender.requestUsd >= overall) {
    return { span: "request", limit: limitOf(caps.request_usd) };
  }
  return { span: "request", key: spender.name, limit: limitOf(spender.requestUsd) };
}

/** What is neither spent nor held. */
export function roomIn({ limit }: Cap, { spent, held }: Balance = EMPTY_BALANCE): Micros {
  return limit === undefined ? Number.POSITIVE_INFINITY : limit - spent - held;
}

function periodic(span: Cap["span"], period: Period, usd: number | undefined, key?: string): Account {
  const name = key === undefined ? period.name : `${period.name}/${key}`;
  return { name, span, key, limit: limitOf(usd), resetsAt: period.end, expiresAt: period.end + DAY_MS };
}

function limitOf(usd: number | undefined): Micros | undefined {
  return usd === undefined ? undefined : toMicros(usd);
}
