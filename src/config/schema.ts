import * as z from "zod";
import { CAPABILITIES, INTENTS, PROTOCOLS, TIERS } from "../chat/index.ts";

/** Every setting, with its default. The descriptions become the JSON Schema that editors show. */

// `${VAR}` and the environment give strings, so a number or a switch may be written as one.
const NUMERAL = /^\s*-?(\d+\.?\d*|\.\d+)\s*$/;
const numeric = (schema: z.ZodNumber) =>
  z.preprocess((value) => (typeof value === "string" && NUMERAL.test(value) ? Number(value) : value), schema);
const SWITCH_WORDS: Readonly<Record<string, boolean>> = {
  true: true,
  yes: true,
  on: true,
  false: false,
  no: false,
  off: false,
};
const flag = z.preprocess(
  (value) => (typeof value === "string" ? (SWITCH_WORDS[value.trim().toLowerCase()] ?? value) : value),
  z.boolean(),
);
const text = z.preprocess((value) => (typeof value === "number" ? String(value) : value), z.string());
const count = numeric(z.number().int().positive());
const countOrZero = numeric(z.number().int().nonnegative());
const seconds = numeric(z.number().positive().max(86_400));
const usd = numeric(z.number().nonnegative().max(1e9));
const url = (protocol: RegExp, example: string) => z.url({ protocol, error: `must be a URL such as ${example}` });
const list = <Item extends z.ZodType>(item: Item) =>
  z.preprocess((value) => (typeof value === "string" ? [value] : value), z.array(item));
/** A YAML key with nothing under it is `null`, and means the same as an empty section. */
const section = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.preprocess((value) => value ?? {}, z.strictObject(shape));

const pattern = z.string().refine((source) => {
  try {
    return Boolean(new RegExp(source, "i"));
  } catch {
    return false;
  }
}, "must be a valid regular expression");

const timeZone = z.string().refine((name) => {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone: name }));
  } catch {
    return false;
  }
}, "must be an IANA time zone such as Europe/Warsaw");

const price = z
  .strictObject({
    input: usd,
    output: usd.default(0),
    cache_read: usd.optional(),
    cache_write: usd.optional(),
    cache_write_1h: usd.optional(),
  })
  .describe("USD per million tokens");

const model = section({
  tier: z.enum(TIERS).optional().describe("The hardest tier that this model may serve"),
  context_window: count.optional().describe("Input plus output, in tokens; for Ollama, the num_ctx to pin"),
  max_output_tokens: count.optional(),
  capabilities: list(z.enum(CAPABILITIES)).optional(),
  price: price.optional(),
});

const endpoint = section({
  provider: z.string().optional().describe("A preset, which gives the protocol, URL, key variable and quirks"),
  protocol: z.enum(PROTOCOLS).optional(),
  url: url(/^https?$/, "http://127.0.0.1:11434").optional(),
  keys: list(text).optional().describe("API keys, used in turn"),
  priority: count.optional().describe("1 is tried first; the default is 1 when local, else 5"),
  weight: numeric(z.number().positive()).default(1).describe("Share of new conversations among equal candidates"),
  local: flag.optional().describe("Runs on your own machines: free, and allowed for the alias local"),
  enabled: flag.default(true),
  models: z.record(z.string().min(1), model).optional().describe("Absent: discovered"),
  headers: z.record(z.string(), text).default({}).describe("Sent with every call"),
  auth_header: z.string().optional().describe("The header that carries the key"),
  pass_client_key: flag.default(false).describe("Send the client's own provider key in place of ours"),
  proxy: url(/^(https?|socks5h?)$/, "socks5://127.0.0.1:1080")
    .optional()
    .describe("An outbound proxy"),
  system_prompt: section({
    append: z.string().optional(),
    replace: z.array(z.strictObject({ find: z.string().min(1), with: z.string() })).default([]),
  }),
  concurrency: count.optional().describe("Calls at once; more wait in a queue"),
  limits: section({
    rpm: count.optional(),
    rpd: count.optional(),
    tpm: count.optional(),
    tpd: count.optional(),
  }).describe("Requests and tokens per minute and per day, for each key"),
  timeouts: section({
    connect: seconds.optional(),
    queue: seconds.optional().describe("The wait after which a request spills to the next candidate"),
    first_content: seconds.optional(),
    idle: seconds.optional().describe("The longest silence inside a reply"),
    total: seconds.optional(),
  }).describe("In seconds"),
  keep_alive: z.union([z.string(), z.number()]).optional().describe("Ollama: how long a model stays loaded"),
  command: z.string().optional().describe("For protocol command: the program to run"),
});

const rule = z
  .strictObject({
    match: z.strictObject({
      intent: z.enum(INTENTS).optional(),
      pattern: pattern.optional().describe("A regular expression on what the person asked, ignoring case"),
      key: z.string().optional().describe("A client key's name"),
      need: z.enum(CAPABILITIES).optional(),
    }),
    tier: z.enum(TIERS).optional(),
    model: z.string().optional(),
  })
  .refine(({ tier, model }) => tier !== undefined || model !== undefined, "must set a tier or a model");

export const INJECT_MODES = ["off", "changes", "full"] as const;
export type InjectMode = (typeof INJECT_MODES)[number];

export const configSchema = section({
  server: section({
    host: z.string().min(1).default("127.0.0.1"),
    port: numeric(z.number().int().min(0).max(65_535)).default(4000),
    api_key: text.optional().describe("The master key. When set, every request needs a key"),
    cors_origins: list(z.string()).default([]).describe("Web origins that may call the proxy"),
    address_rpm: count.default(1200).describe("Requests per minute from each address other than loopback"),
    max_concurrent: count.default(1024).describe("Model requests served at once"),
    max_queued: countOrZero.default(1024).describe("Model requests that may wait; more get 429"),
    drain_seconds: seconds.default(25).describe("How long replies may run on after SIGTERM"),
  }),
  data_dir: z.string().min(1).optional().describe("Holds the database and the generated master key"),
  log: section({ level: z.enum(["debug", "info", "warn", "error", "silent"]).default("info") }),
  redis: section({
    url: url(/^rediss?$/, "redis://127.0.0.1:6379").optional(),
    shared: flag.default(false).describe("Keep all state that several proxies must agree on in Redis"),
    when_down: z.enum(["refuse", "allow"]).default("refuse").describe("Paid requests while a shared Redis is down"),
  }),
  endpoints: z
    .record(z.string().regex(/^[\w.-]+$/, "may hold only letters, digits, dots, dashes and underscores"), endpoint)
    .optional()
    .describe("Absent: discovered. Present: no other host is contacted"),
  aliases: z
    .record(z.string().min(1), list(z.string().min(1)))
    .default({})
    .describe("Fallback chains"),
  routing: section({
    strategy: z.enum(["priority", "cheapest", "fastest"]).default("priority"),
    unknown_model: z.enum(["auto", "error"]).default("auto"),
    primary: z.string().optional().describe("An endpoint to try before all others"),
    retries: countOrZero.default(2).describe("Further rounds once every candidate has failed"),
    rules: z.array(rule).default([]).describe("The first that matches applies"),
    judge: section({
      model: z.string().optional().describe("Decides the tier when the analysis is unsure"),
      timeout: seconds.default(1.5),
    }),
  }),
  budget: section({
    daily_usd: usd.default(3),
    monthly_usd: usd.default(60),
    request_usd: usd.optional(),
    conversation_usd: usd.optional(),
    time_zone: timeZone.optional().describe("Where days turn; the default is the machine's zone"),
  }),
  context: section({
    fold: flag.default(true),
    mask: flag.default(false),
    inject: z.preprocess((value) => (value === false ? "off" : value), z.enum(INJECT_MODES)).default("changes"),
    baseline_tokens: count.default(160_000).describe("The most that a full baseline may take"),
  }),
  cache: section({
    enabled: flag.default(true),
    embedding_model: z.string().optional().describe("Naming one turns semantic caching on"),
    threshold: numeric(z.number().min(0).max(1)).optional().describe("The least cosine similarity for a semantic hit"),
    ttl_hours: numeric(z.number().positive()).default(24),
    max_entries: count.default(10_000),
  }),
  guard: section({
    secrets: z.enum(["off", "redact", "local"]).default("off").describe("Credentials in prompts bound for the cloud"),
  }),
});

/** What a file, or a caller of `createProxy`, may give. */
export type ConfigInput = z.input<typeof configSchema>;
export type Config = z.output<typeof configSchema> & { readonly data_dir: string };
export type EndpointConfig = z.output<typeof endpoint>;
export type ModelConfig = z.output<typeof model>;
export type PriceConfig = z.output<typeof price>;
export type RuleConfig = z.output<typeof rule>;

/** The environment, with `.env` merged in. */
export type Environment = Readonly<Record<string, string | undefined>>;
