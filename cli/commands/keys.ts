import { ConfigError } from "../../src/config/index.ts";
import type { KeyInfo, PairingRequest } from "../../src/server/access/index.ts";
import { localTime, usd } from "../format.ts";
import { lookUpModel } from "../model-name.ts";
import { note, print, printJson } from "../output.ts";
import type { ProxyApi, ProxyFlags } from "../proxy-api.ts";
import { withProxy } from "../reach.ts";
import { table } from "../table.ts";

interface Flags extends ProxyFlags {
  readonly json?: boolean;
}

interface LimitFlags extends Flags, Partial<Pick<KeyInfo, "name" | "rpm" | "models" | "projects" | "inject">> {
  readonly dailyUsd?: number;
  readonly monthlyUsd?: number;
  readonly requestUsd?: number;
}

/** `deltaproxy keys list` */
export async function listKeys(flags: Flags): Promise<void> {
  const all = await withProxy(flags, (api) => api.get<{ keys: KeyInfo[]; pairing: PairingRequest[] }>("/admin/keys"));
  if (flags.json) return printJson(all);
  const keys = all.keys.map((key) => [key.name, `${key.hint}…`, localTime(key.created_at).slice(0, 10), limits(key)]);
  if (keys.length > 0) print(table(["Name", "Key", "Added", "Limits"], keys));
  else print("There are no client keys. Make one with: deltaproxy keys add NAME");
  if (all.pairing.length === 0) return;
  const waiting = all.pairing.map((app) => [app.code, app.name, app.address, localTime(app.expires_at).slice(11)]);
  print("", table(["Code", "App that asks for a key", "From", "Expires"], waiting));
  print("Answer with: deltaproxy keys approve CODE, or deny CODE");
}

/** `deltaproxy keys add`. The key alone goes to standard output, for `KEY=$(deltaproxy keys add NAME)`. */
export async function addKey(name: string, flags: LimitFlags): Promise<void> {
  const added = await grant<KeyInfo & { key: string }>("/admin/keys", { ...flags, name });
  if (flags.json) return printJson(added);
  note(`Added the key "${added.name}" (${limits(added)}). It is shown only this once:`);
  print(added.key);
}

/** `deltaproxy keys revoke` */
export async function revokeKey(name: string, flags: Flags): Promise<void> {
  const result = await withProxy(flags, (api) => api.del<object>(`/admin/keys/${encodeURIComponent(name || '""')}`));
  if (flags.json) printJson(result);
  else print(`Revoked the key "${name}".`);
}

/** `deltaproxy keys approve` */
export async function approve(code: string, flags: LimitFlags): Promise<void> {
  const approved = await grant<KeyInfo>(`${pairingPath(code)}/approve`, flags);
  if (flags.json) printJson(approved);
  else print(`Approved. The app can now collect the key "${approved.name}" (${limits(approved)}).`);
}

/** `deltaproxy keys deny` */
export async function deny(code: string, flags: Flags): Promise<void> {
  const path = `${pairingPath(code)}/deny`;
  const result = await withProxy(flags, (api) => api.post<object>(path));
  if (flags.json) printJson(result);
  else print(`Denied the request ${code}.`);
}

function pairingPath(code: string): string {
  if (/^\d+$/.test(code)) return `/admin/pairing/${code}`;
  throw new ConfigError(`"${code}" is not a pairing code. Give the six digits that "deltaproxy keys list" shows.`);
}

function grant<Reply>(path: string, flags: LimitFlags): Promise<Reply> {
  const { name, rpm, models, projects, inject } = flags;
  const caps = { daily_usd: flags.dailyUsd, monthly_usd: flags.monthlyUsd, request_usd: flags.requestUsd };
  return withProxy(flags, async (api) => {
    const reply = await api.post<Reply>(path, { name, ...caps, rpm, models, projects, inject });
    await remarkOnUnknown(api, models ?? []);
    return reply;
  });
}

/** Only a remark, since the model may be pulled or configured later. */
async function remarkOnUnknown(api: ProxyApi, names: readonly string[]): Promise<void> {
  if (names.length === 0) return;
  const { data } = await api.get<{ data: { owned_by: string }[] }>("/v1/models").catch(() => ({ data: [] }));
  const isEndpoint = (name: string): boolean => data.some(({ owned_by }) => owned_by === name.replace(/\/\*$/, ""));
  for (const name of names.filter((each) => !isEndpoint(each))) {
    await lookUpModel(api, name).catch((error: Error) => note(`Warning: ${error.message}`));
  }
}

function limits(key: KeyInfo): string {
  const cap = (amount: number | undefined, span: string) => amount !== undefined && `${usd(amount)} a ${span}`;
  const parts = [
    key.temporary && "for one run",
    cap(key.daily_usd, "day"),
    cap(key.monthly_usd, "month"),
    cap(key.request_usd, "request"),
    key.rpm && `${key.rpm} requests a minute`,
    key.models ? `models: ${key.models.join(", ")}` : "any model",
    key.projects.length > 0 ? `projects: ${key.projects.join(", ")}` : "no project",
    key.inject && `inject: ${key.inject}`,
  ];
  return parts.filter(Boolean).join("; ");
}
