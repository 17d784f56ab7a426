import { hash, randomBytes, timingSafeEqual } from "node:crypto";
import * as z from "zod";
import { DAY_MS, type JsonObject, ProxyError } from "../../chat/index.ts";
import { INJECT_MODES } from "../../config/index.ts";
import type { Client } from "../../pipeline/index.ts";
import type { Store, Table } from "../../store/index.ts";

export const KEY_PREFIX = "dp-";
const MAX_KEYS = 1000;
/** A URL cannot hold the last two, so such a key could not be revoked. */
const RESERVED_NAMES = ["master", "local", ".", ".."];
/** For a temporary key that nobody revoked, as when its run was killed. */
const TEMPORARY_LIFE_MS = 30 * DAY_MS;

const usd = z.number().nonnegative().max(1e9).optional();
const names = z.array(z.string().min(1).max(200)).max(200);

const grantSchema = z.strictObject({
  name: z
    .string()
    .regex(/^[\w.-]{1,40}$/, "may hold only up to 40 letters, digits, dots, dashes and underscores")
    .refine((name) => !RESERVED_NAMES.includes(name), "is reserved"),
  daily_usd: usd,
  monthly_usd: usd,
  request_usd: usd,
  rpm: z.number().int().positive().optional(),
  models: names.optional(),
  /** `*` gives every project. */
  projects: names.default([]),
  inject: z.enum(INJECT_MODES).optional(),
  /**
   * For one `deltaproxy run`. Such keys share a history while they have the same projects, so that a conversation can
   * be resumed under the next run's key. With other projects it would bring along injected text that they may not read.
   */
  temporary: z.boolean().optional(),
});

/** What a client key allows. */
export type Grant = z.output<typeof grantSchema>;

/** A key as it is listed. `hint` is its first few characters. */
export type KeyInfo = Grant & { readonly hint: string; readonly created_at: string };

type KeyRow = KeyInfo & { readonly digest: string };

export function readGrant(body: JsonObject): Grant {
  const { data, error } = grantSchema.safeParse(body);
  if (data) return data;
  const problems = error.issues.map(({ path, message }) => `${path.join(".") || "the key"}: ${message}`);
  throw new ProxyError("invalid_request", `Cannot make this key (${problems.join("; ")}).`);
}

export function digestOf(secret: string): string {
  return hash("sha256", secret, "hex");
}

export function sameDigest(a: string, b: string): boolean {
  return timingSafeEqual(Buffer.from(a), Buffer.from(b));
}

/** Client keys. Only their hashes are stored, each under its name and under the hash itself. */
export class Keys {
  readonly #table: Table<KeyRow>;

  constructor(store: Store) {
    this.#table = store.table({ name: "keys", maxRows: 4 * MAX_KEYS });
  }

  /** The key itself is in this result and nowhere else. */
  async add(grant: Grant): Promise<KeyInfo & { key: string }> {
    const known = await this.list();
    const lapsed = known.filter(hasLapsed);
    await Promise.allSettled(lapsed.map(({ name }) => this.revoke(name)));
    if (known.length - lapsed.length >= MAX_KEYS) {
      throw new ProxyError("conflict", `There are already ${MAX_KEYS} keys. Revoke one first.`);
    }
    const key = KEY_PREFIX + randomBytes(24).toString("base64url");
    const info = { ...grant, hint: key.slice(0, 7), created_at: new Date().toISOString() };
    const row = { ...info, digest: digestOf(key) };
    const inForce = await this.#table.claim(`name:${grant.name}`, row);
    if (inForce.digest !== row.digest) throw nameTaken(grant.name);
    await this.#table.put(`digest:${row.digest}`, row);
    return { ...info, key };
  }

  async ensureUnused(name: string): Promise<void> {
    if (await this.#table.get(`name:${name}`)) throw nameTaken(name);
  }

  async list(): Promise<KeyInfo[]> {
    const rows = [...(await this.#table.list("name:")).values()];
    return rows.map(({ digest: _, ...info }) => info).sort((a, b) => a.name.localeCompare(b.name));
  }

  async revoke(name: string): Promise<void> {
    const row = await this.#table.get(`name:${name}`);
    if (!row) throw new ProxyError("not_found", `There is no key named "${name}". See: deltaproxy keys list`);
    await this.#table.write([
      [`digest:${row.digest}`, undefined],
      [`name:${name}`, undefined],
    ]);
  }

  /** Read from the store every time, so that a revocation holds at once on every proxy. */
  async holderOf(digest: string): Promise<Client | undefined> {
    const row = await this.#table.get(`digest:${digest}`);
    if (!row || !sameDigest(row.digest, digest) || hasLapsed(row)) return undefined;
    const { name, rpm, models, inject } = row;
    const projects = row.projects.includes("*") ? undefined : row.projects;
    const caps = { dailyUsd: row.daily_usd, monthlyUsd: row.monthly_usd, requestUsd: row.request_usd };
    const id = row.temporary ? `run ${JSON.stringify(row.projects.toSorted())}` : `${name}#${digest.slice(0, 8)}`;
    return { id, name, rpm, models, projects, inject, ...caps };
  }
}

function hasLapsed({ temporary, created_at }: KeyInfo): boolean {
  return temporary === true && Date.now() - Date.parse(created_at) > TEMPORARY_LIFE_MS;
}

function nameTaken(name: string): ProxyError {
  return new ProxyError("conflict", `A key named "${name}" exists. Revoke it, or choose another name.`);
}
