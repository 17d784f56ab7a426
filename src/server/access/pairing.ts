import { randomBytes, randomInt } from "node:crypto";
import { type JsonObject, ProxyError } from "../../chat/index.ts";
import type { Store, Table } from "../../store/index.ts";
import { digestOf, type Grant, type Keys, readGrant, sameDigest } from "./keys.ts";

const LIFE_MS = 5 * 60_000;
const MAX_PENDING = 20;

/** An app's request for a key, as the owner sees it. The app shows the same code. */
export interface PairingRequest {
  readonly code: string;
  readonly name: string;
  readonly address: string;
  readonly expires_at: string;
}

interface PairingRow {
  readonly request: PairingRequest;
  /** Of the id with which the app polls. */
  readonly digest: string;
  readonly decision?: Grant | "denied";
}

/** Lets an app ask for a key. The key is made only when the app collects it, so it is never stored. */
export class Pairing {
  readonly #table: Table<PairingRow>;
  readonly #keys: Keys;

  constructor(store: Store, keys: Keys) {
    this.#table = store.table({ name: "pairing", maxRows: 10 * MAX_PENDING, ttlMs: LIFE_MS });
    this.#keys = keys;
  }

  async ask(name: string, address: string): Promise<JsonObject> {
    readGrant({ name });
    if ((await this.pending()).length >= MAX_PENDING) {
      const message = "Too many pairing requests are waiting for the owner. Try again later.";
      throw new ProxyError("rate_limited", message, { retryAfterMs: LIFE_MS });
    }
    const code = String(randomInt(100_000, 1_000_000));
    const id = `${code}-${randomBytes(24).toString("base64url")}`;
    const request = { code, name, address, expires_at: new Date(Date.now() + LIFE_MS).toISOString() };
    const { digest } = await this.#table.claim(code, { request, digest: digestOf(id) });
    if (digest !== digestOf(id)) return this.ask(name, address);
    return { id, code, status: "pending", poll: `/v1/connect/${id}`, expires_at: request.expires_at };
  }

  async poll(id: string): Promise<JsonObject> {
    const [code = ""] = id.split("-");
    const row = await this.#table.get(code);
    if (!row || !isOpen(row) || !sameDigest(row.digest, digestOf(id))) throw gone();
    if (!row.decision) return { status: "pending" };
    if (row.decision === "denied") return { status: "denied" };
    if (!(await this.#table.take(code))) throw gone();
    const { name, key } = await this.#keys.add(row.decision);
    return { status: "approved", name, key };
  }

  async pending(): Promise<PairingRequest[]> {
    const rows = [...(await this.#table.list()).values()];
    return rows.filter((row) => isOpen(row) && !row.decision).map(({ request }) => request);
  }

  /** `limits` are those of a new key, and may give it another name. */
  async approve(code: string, limits: JsonObject): Promise<Grant> {
    const row = await this.#undecided(code);
    const decision = readGrant({ name: row.request.name, ...limits });
    await this.#keys.ensureUnused(decision.name);
    await this.#table.put(code, { ...row, decision });
    return decision;
  }

  async deny(code: string): Promise<void> {
    await this.#table.put(code, { ...(await this.#undecided(code)), decision: "denied" });
  }

  async #undecided(code: string): Promise<PairingRow> {
    const row = await this.#table.get(code);
    if (row && isOpen(row) && !row.decision) return row;
    throw new ProxyError("not_found", `No pairing request with the code ${code} is waiting. See: deltaproxy keys list`);
  }
}

function isOpen({ request }: PairingRow): boolean {
  return Date.now() < Date.parse(request.expires_at);
}

function gone(): ProxyError {
  return new ProxyError("not_found", "This pairing request has expired, or its key was collected. Ask again.");
}
