/** How each agent is pointed at the proxy without touching its own settings. A new agent is one more row. */

const NAME = "deltaproxy";

/** What an agent must be told. */
export interface Link {
  /** Without `/v1`. */
  readonly url: string;
  readonly key: string;
  readonly model: string;
  /** The model's limits, in tokens. */
  readonly window: number;
  readonly output: number;
  readonly headers: Readonly<Record<string, string>>;
  /** The path of the agent's `file`. */
  readonly file: string;
}

export interface Agent {
  readonly title: string;
  readonly program: string;
  readonly install: string;
  /** `undefined` removes a variable. */
  env?(link: Link): Readonly<Record<string, string | undefined>>;
  /** Any user of the machine can see these, so they never hold the key. */
  args?(link: Link): string[];
  /** Our arguments go before the first of the user's that matches, and else at the start. */
  readonly argsBefore?: RegExp;
  /** A temporary file. */
  readonly file?: { readonly name: string; text(link: Link): string };
}

const json = (value: unknown): string => JSON.stringify(value, null, 2);

/** A JSON string is a TOML string too. */
function tomlTable(fields: Readonly<Record<string, string>>): string {
  const pairs = Object.entries(fields).map((pair) => pair.map(json).join("="));
  return `{${pairs.join(",")}}`;
}

function openaiEnv({ url, key }: Link): Record<string, string> {
  return { OPENAI_BASE_URL: `${url}/v1`, OPENAI_API_KEY: key };
}

/** For an agent that would show in the ledger under the name of its HTTP library. */
function titled(headers: Link["headers"], name: string): Link["headers"] {
  return { ...headers, "X-Title": name };
}

const ROWS: Readonly<Record<string, Agent>> = {
  claude: {
    title: "Claude Code",
    program: "claude",
    install: "npm install -g @anthropic-ai/claude-code",
    env: ({ url, key, model, window, headers }) => ({
      ANTHROPIC_BASE_URL: url,
      // Claude Code would ask about each new ANTHROPIC_API_KEY, and write the answer to its settings.
      ANTHROPIC_AUTH_TOKEN: key,
      ANTHROPIC_API_KEY: undefined,
      ANTHROPIC_MODEL: model,
      // It takes a model that it does not know for one with a million tokens, and would compact too late.
      CLAUDE_CODE_MAX_CONTEXT_TOKENS: String(window),
      // Its background work and sub-agents name Claude models, which would escape a choice such as "local".
      ...(model !== "auto" &&
        Object.fromEntries(["HAIKU", "SONNET", "OPUS"].map((size) => [`ANTHROPIC_DEFAULT_${size}_MODEL`, model]))),
      ANTHROPIC_CUSTOM_HEADERS:
        Object.entries(headers)
          .map((header) => header.join(": "))
          .join("\n") || undefined,
      CLAUDE_CODE_USE_BEDROCK: undefined,
      CLAUDE_CODE_USE_VERTEX: undefined,
      CLAUDE_CODE_USE_FOUNDRY: undefined,
    }),
  },
  codex: {
    title: "Codex",
    program: "codex",
    install: "npm install -g @openai/codex",
    env: ({ key }) => ({ DELTAPROXY_API_KEY: key }),
    args: ({ url, model, window, headers }) =>
      [
        `model=${json(model)}`,
        `model_context_window=${window}`,
        `model_provider="${NAME}"`,
        `model_providers.${NAME}.name="${NAME}"`,
        `model_providers.${NAME}.base_url=${json(`${url}/v1`)}`,
        `model_providers.${NAME}.env_key="DELTAPROXY_API_KEY"`,
        `model_providers.${NAME}.wire_api="responses"`,
        `model_providers.${NAME}.http_headers=${tomlTable(headers)}`,
      ].flatMap((setting) => ["-c", setting]),
    // A -c after a subcommand can displace those before it, so ours stay beside the user's.
    argsBefore: /^(-c|--config)/,
  },
  opencode: {
    title: "OpenCode",
    program: "opencode",
    install: "npm install -g opencode-ai",
    env: ({ url, key, model, window, output, headers }) => ({
      OPENCODE_CONFIG_CONTENT: JSON.stringify({
        model: `${NAME}/${model}`,
        small_model: `${NAME}/${model}`,
        provider: {
          [NAME]: {
            npm: "@ai-sdk/openai-compatible",
            options: { baseURL: `${url}/v1`, apiKey: key, headers },
            models: { [model]: { limit: { context: window, output } } },
          },
        },
      }),
    }),
  },
  aider: {
    title: "Aider",
    program: "aider",
    install: "pipx install aider-chat",
    // Aider lets a project's .env override OPENAI_API_KEY, but its own variable wins over both.
    env: (link) => ({ ...openaiEnv(link), OPENAI_API_BASE: `${link.url}/v1`, AIDER_OPENAI_API_KEY: link.key }),
    args: ({ url, model }) => [`--model=openai/${model}`, `--openai-api-base=${url}/v1`, "--no-show-model-warnings"],
  },
  pi: {
    title: "pi",
    program: "pi",
    install: "npm install -g @mariozechner/pi-coding-agent",
    args: ({ file, model }) => ["--extension", file, "--provider", NAME, "--model", model],
    file: {
      name: "deltaproxy-pi.js",
      text: ({ url, key, model: id, window: contextWindow, output: maxTokens, headers }) => {
        const cost = { input: 0, output: 0, cacheRead: 0, cacheWrite: 0 };
        const models = [{ id, name: id, reasoning: false, input: ["text", "image"], cost, contextWindow, maxTokens }];
        const provider = {
          baseUrl: `${url}/v1`,
          apiKey: key,
          api: "openai-completions",
          headers: titled(headers, "pi"),
          models,
        };
        return `export default (pi) => pi.registerProvider("${NAME}", ${json(provider)});`;
      },
    },
  },
  qwen: {
    title: "Qwen Code",
    program: "qwen",
    install: "npm install -g @qwen-code/qwen-code",
    env: (link) => ({ ...openaiEnv(link), OPENAI_MODEL: link.model }),
    args: ({ model }) => ["--auth-type", "openai", "--model", model],
  },
  cline: {
    title: "Cline",
    program: "cline",
    install: "npm install -g cline",
    // Cline's background hub would not see this run's settings.
    env: ({ file }) => ({ CLINE_PROVIDER_SETTINGS_PATH: file, CLINE_SESSION_BACKEND_MODE: "local" }),
    args: () => ["--provider", "openai-compatible"],
    file: {
      name: "deltaproxy-cline.json",
      text: ({ url, key, model, headers }) => {
        const provider = "openai-compatible";
        const settings = { provider, apiKey: key, model, baseUrl: `${url}/v1`, headers: titled(headers, "cline") };
        const entry = { settings, updatedAt: new Date().toISOString(), tokenSource: "manual" };
        return json({ version: 1, lastUsedProvider: provider, providers: { [provider]: entry } });
      },
    },
  },
  continue: {
    title: "Continue",
    program: "cn",
    install: "npm install -g @continuedev/cli",
    args: ({ file }) => ["--config", file],
    file: {
      name: "deltaproxy-continue.yaml",
      text: ({ url, key, model, headers }) => {
        const entry = { name: NAME, provider: "openai", model, apiBase: `${url}/v1`, apiKey: key, roles: ["chat"] };
        return json({
          name: NAME,
          version: "1.0.0",
          schema: "v1",
          models: [{ ...entry, requestOptions: { headers: titled(headers, "continue") } }],
        });
      },
    },
  },
};

export const AGENTS: ReadonlyMap<string, Agent> = new Map(Object.entries(ROWS));
