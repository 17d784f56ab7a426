import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { LITELLM_MAIN, PORTKEY_MAIN } from "./peers.ts";
import { baseUrl, KINDS, type Kind, UPSTREAM_PORT } from "./routes.ts";

export const DELTAPROXY_MAIN = join(import.meta.dirname, "../../dist/cli/main.js");
const CHAT = "/v1/chat/completions";
const KEY = "sk-dummy";

/** One way to reach the upstream. */
export interface Gateway {
  readonly name: string;
  readonly port: number;
  /** The command that starts it, after writing what it needs into the folder. */
  command(dir: string): string[];
  readonly env?: Readonly<Record<string, string>>;
  address(kind: Kind): { path: string; model: string; headers?: Record<string, string> };
}

const script = (name: string, port: number) => (): string[] => [
  ...[process.execPath, "--import", import.meta.resolve("tsx")],
  ...[join(import.meta.dirname, name), String(port)],
];
const unchanged = (kind: Kind) => ({ path: `/${kind}${CHAT}`, model: "bench" });
const vendor = (kind: Kind): string => (kind === "translated" ? "anthropic" : "openai");

/** JSON is YAML too. */
function written(dir: string, name: string, settings: object): string {
  writeFileSync(join(dir, name), JSON.stringify(settings));
  return join(dir, name);
}

/** Routing, the ledger, fold and the request log are all on, as they are by default. */
function ourSettings(dir: string): object {
  const model = { tier: "deep", context_window: 1e6, price: { input: 0.01, output: 0.01 } };
  const endpoint = (kind: Kind) => ({
    protocol: kind === "translated" ? "anthropic" : "openai-chat",
    url: baseUrl(kind),
    keys: [KEY],
    priority: kind === "plain" ? 1 : 2,
    models: { bench: model },
  });
  const endpoints = Object.fromEntries(KINDS.map((kind) => [kind, endpoint(kind)]));
  return { data_dir: join(dir, "data"), budget: { daily_usd: 1e6, monthly_usd: 1e6 }, endpoints };
}

function litellmSettings(): object {
  const entry = (kind: Kind) => {
    const api_base = kind === "translated" ? baseUrl(kind).replace(/\/v1$/, "") : baseUrl(kind);
    return { model_name: kind, litellm_params: { model: `${vendor(kind)}/bench`, api_base, api_key: KEY } };
  };
  return {
    model_list: KINDS.map(entry),
    litellm_settings: { telemetry: false },
    general_settings: { master_key: KEY },
  };
}

export const DIRECT: Gateway = {
  name: "direct",
  port: UPSTREAM_PORT,
  command: script("upstream.ts", UPSTREAM_PORT),
  address: unchanged,
};

export const DELTAPROXY: Gateway = {
  name: "deltaproxy",
  port: 9104,
  command: (dir) => [
    process.execPath,
    DELTAPROXY_MAIN,
    "--port",
    "9104",
    "-c",
    written(dir, "ours.yaml", ourSettings(dir)),
  ],
  address: (kind) => ({ path: CHAT, model: kind === "plain" ? "auto" : `${kind}/bench` }),
};

export const GATEWAYS: readonly Gateway[] = [
  DIRECT,
  { name: "pipe", port: 9101, command: script("pipe.ts", 9101), address: unchanged },
  {
    name: "Portkey",
    port: 9102,
    command: () => [process.execPath, PORTKEY_MAIN, "--port=9102", "--headless"],
    env: { NODE_ENV: "production" },
    address: (kind) => ({
      path: CHAT,
      model: "bench",
      headers: { "x-portkey-provider": vendor(kind), "x-portkey-custom-host": baseUrl(kind) },
    }),
  },
  {
    name: "LiteLLM",
    port: 9103,
    command: (dir) => [
      ...[LITELLM_MAIN, "--host", "127.0.0.1", "--port", "9103", "--telemetry", "False"],
      ...["--config", written(dir, "litellm.yaml", litellmSettings())],
    ],
    env: { LITELLM_LOCAL_MODEL_COST_MAP: "True", LITELLM_LOG: "ERROR", LITELLM_MODE: "PRODUCTION" },
    address: (kind) => ({ path: CHAT, model: kind }),
  },
  DELTAPROXY,
];

export const CLIENT_HEADERS = { "content-type": "application/json", authorization: `Bearer ${KEY}` };
