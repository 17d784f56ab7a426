import type { IncomingMessage } from "node:http";
import { ProxyError } from "../../chat/index.ts";
import { type Config, masterKeyFile } from "../../config/index.ts";
import type { Client } from "../../pipeline/index.ts";
import type { Store } from "../../store/index.ts";
import { digestOf, KEY_PREFIX, Keys, sameDigest } from "./keys.ts";
import { hasOwnHost, isFromThisMachine } from "./origin.ts";
import { Pairing } from "./pairing.ts";
import { RateLimits } from "./rate-limits.ts";

export { Gate } from "./gate.ts";
export { type KeyInfo, readGrant } from "./keys.ts";
export { answerPreflight, checkOrigin } from "./origin.ts";
export type { PairingRequest } from "./pairing.ts";

/** Who may use a route: anyone; any key, or this machine while no `api_key` is set; any key; the master key. */
export type Level = "open" | "client" | "keyed" | "admin";

export interface Admitted {
  readonly client: Client;
  /** A key that came with the request and is not one of ours. */
  readonly providerKey?: string;
}

const MASTER: Client = { id: "master", name: "master" };
const THIS_MACHINE: Client = { id: "local", name: "local" };
const STRANGER: Client = { id: "stranger", name: "stranger", models: [], projects: [] };

/** The proxy's owner, as against someone who was given a key. */
export function isOwner(client: Client): boolean {
  return client === MASTER || client === THIS_MACHINE;
}

/** Decides who is calling, and whether they may. */
export class Access {
  readonly keys: Keys;
  readonly pairing: Pairing;
  readonly limits: RateLimits;
  #masterDigest: string;

  constructor(store: Store, masterKey: string) {
    this.keys = new Keys(store);
    this.pairing = new Pairing(store, this.keys);
    this.limits = new RateLimits(store);
    this.#masterDigest = digestOf(masterKey);
  }

  setMasterKey(key: string): void {
    this.#masterDigest = digestOf(key);
  }

  async admit(request: IncomingMessage, level: Level, config: Config, pathKey?: string): Promise<Admitted> {
    const nearby = isFromThisMachine(request);
    if (!nearby) {
      const cure = "Slow down, or raise server.address_rpm.";
      await this.limits.take(`address ${request.socket.remoteAddress}`, config.server.address_rpm, cure);
    }
    if (level === "open") return { client: STRANGER };

    const offered = offeredKeys(request, pathKey);
    let client: Client | undefined;
    let providerKey: string | undefined;
    for (const key of offered) {
      const holder = await this.#holderOf(key);
      client ??= holder;
      if (!holder && !key.startsWith(KEY_PREFIX)) providerKey ??= key;
    }
    if (client && level === "admin" && client !== MASTER) {
      throw new ProxyError("forbidden", "This route needs the master key, not a client key.");
    }
    if (client) return { client, providerKey };

    if (nearby && !hasOwnHost(request)) {
      throw new ProxyError("forbidden", `A request for the host ${request.headers.host} needs a key. Use localhost.`);
    }
    // Agents insist on sending some key, so any is let through, except one of ours that is no longer valid.
    const revoked = offered.some((key) => key.startsWith(KEY_PREFIX));
    if (nearby && level === "client" && !config.server.api_key && !revoked)
      return { client: THIS_MACHINE, providerKey };
    throw noValidKey(offered.length > 0, nearby ? config : undefined);
  }

  #holderOf(key: string): Promise<Client | undefined> | Client | undefined {
    const digest = digestOf(key);
    if (sameDigest(digest, this.#masterDigest)) return MASTER;
    return key.startsWith(KEY_PREFIX) ? this.keys.holderOf(digest) : undefined;
  }
}

function offeredKeys({ headers }: IncomingMessage, pathKey?: string): string[] {
  const bearer = /^Bearer\s+(.+)$/i.exec(headers.authorization ?? "")?.[1];
  return [pathKey, bearer, headers["x-api-key"]].filter((key): key is string => typeof key === "string" && key !== "");
}

/** Only someone on this machine is told where the master key is. */
function noValidKey(offered: boolean, config?: Config): ProxyError {
  const problem = offered ? "The key is not valid for this deltaproxy." : "This route needs a key.";
  const place = config && (config.server.api_key ? "server.api_key (DELTAPROXY_API_KEY)" : masterKeyFile(config));
  const source = place ? `the master key in ${place}, or one from "deltaproxy keys add"` : "one from the proxy's owner";
  return new ProxyError("unauthenticated", `${problem} Send ${source} as "Authorization: Bearer KEY".`);
}
