import type { Reply } from "../support/simulator/index.ts";
import type { Agent } from "./agent.ts";

const call = (name: string, input: object): Reply => ({ toolCalls: [{ name, arguments: input }] });

/** Codex's default model has one tool, which runs JavaScript that calls the others. */
const script = (tool: string, input: unknown) =>
  call("exec", { input: `text(await tools.${tool}(${JSON.stringify(input)}));` });

const patch = (path: string, before: string, after: string) =>
  `*** Begin Patch\n*** Update File: ${path}\n@@\n-${before}\n+${after}\n*** End Patch`;

const CODEX_FLAGS = [
  'sandbox_mode="danger-full-access"',
  "check_for_update_on_startup=false",
  "analytics.enabled=false",
  "feedback.enabled=false",
].flatMap((setting) => ["-c", setting]);

const codexConfig = (url: string) => `model_provider = "deltaproxy"

[model_providers.deltaproxy]
name = "deltaproxy"
base_url = "${url}/v1"
wire_api = "responses"
`;

export const AGENTS: readonly Agent[] = [
  {
    name: "pi",
    registry: "npm",
    package: "@mariozechner/pi-coding-agent",
    version: "0.73.1",
    bin: "pi",
    front: "openai-chat",
    back: "ollama",
    setUp({ url, key: apiKey }) {
      const link = { baseUrl: `${url}/v1`, api: "openai-completions", apiKey, headers: { "X-Title": "pi" } };
      return {
        args: ["--provider", "deltaproxy", "--model", "auto"],
        files: { ".pi/agent/models.json": { providers: { deltaproxy: { ...link, models: [{ id: "auto" }] } } } },
      };
    },
    headless: { args: ["-p"], env: { PI_OFFLINE: "1", PI_TELEMETRY: "0" } },
    resume: ["--continue", "-p"],
    toolsets: [
      {
        read: (path) => call("read", { path }),
        edit: (path, oldText, newText) => call("edit", { path, edits: [{ oldText, newText }] }),
      },
    ],
  },
  {
    name: "claude-code",
    registry: "npm",
    package: "@anthropic-ai/claude-code",
    version: "2.1.353",
    bin: "claude",
    front: "anthropic",
    back: "openai-responses",
    setUp: ({ url, key }) => ({ env: { ANTHROPIC_BASE_URL: url, ANTHROPIC_AUTH_TOKEN: key } }),
    headless: {
      args: ["--allowedTools", "Read,Edit", "--permission-mode", "acceptEdits", "-p"],
      env: { CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1" },
    },
    resume: ["--continue", "-p"],
    toolsets: [
      {
        // It tells its model of outside edits itself, but not of those to a file that was read by range.
        read: (file_path) => call("Read", { file_path, offset: 1, limit: 200 }),
        edit: (file_path, old_string, new_string) => call("Edit", { file_path, old_string, new_string }),
      },
    ],
  },
  {
    name: "codex",
    registry: "npm",
    package: "@openai/codex",
    version: "0.177.3",
    bin: "codex",
    front: "openai-responses",
    back: "anthropic",
    setUp: ({ url }) => ({ files: { ".codex/config.toml": codexConfig(url) } }),
    headless: { args: [...CODEX_FLAGS, "exec"] },
    resume: [...CODEX_FLAGS, "exec", "resume", "--last"],
    toolsets: [
      {
        read: (path) => script("exec_command", { cmd: `cat ${path}` }),
        edit: (path, before, after) => script("apply_patch", patch(path, before, after)),
      },
      // For a model that it does not know, such as `auto`.
      {
        read: (path) => call("exec_command", { cmd: `cat ${path}` }),
        edit: (...change) => call("exec_command", { cmd: `apply_patch <<'END'\n${patch(...change)}\nEND` }),
      },
    ],
  },
  {
    name: "opencode",
    registry: "npm",
    package: "opencode-ai",
    version: "1.19.5",
    bin: "opencode",
    front: "openai-chat",
    back: "gemini",
    setUp({ url, key: apiKey }) {
      const options = { baseURL: `${url}/v1`, apiKey };
      const provider = { deltaproxy: { npm: "@ai-sdk/openai-compatible", options, models: { auto: {} } } };
      return { files: { ".config/opencode/opencode.json": { model: "deltaproxy/auto", provider } } };
    },
    headless: {
      args: ["run", "--pure"],
      env: {
        OPENCODE_DISABLE_AUTOUPDATE: "1",
        OPENCODE_DISABLE_MODELS_FETCH: "1",
        OPENCODE_DISABLE_LSP_DOWNLOAD: "1",
        OPENCODE_DISABLE_DEFAULT_PLUGINS: "1",
      },
    },
    resume: ["run", "--pure", "--continue"],
    toolsets: [
      {
        read: (filePath) => call("read", { filePath }),
        edit: (filePath, oldString, newString) => call("edit", { filePath, oldString, newString }),
      },
    ],
  },
  {
    name: "qwen-code",
    registry: "npm",
    package: "@qwen-code/qwen-code",
    version: "0.24.4",
    bin: "qwen",
    front: "openai-chat",
    back: "anthropic",
    setUp: ({ url, key }) => ({
      args: ["--auth-type", "openai"],
      env: { OPENAI_BASE_URL: `${url}/v1`, OPENAI_API_KEY: key, OPENAI_MODEL: "auto" },
    }),
    headless: {
      args: ["--yolo", "-p"],
      files: {
        ".qwen/settings.json": { general: { enableAutoUpdate: false }, privacy: { usageStatisticsEnabled: false } },
      },
    },
    resume: ["--yolo", "--continue", "-p"],
    toolsets: [
      {
        read: (file_path) => call("read_file", { file_path }),
        edit: (file_path, old_string, new_string) => call("edit", { file_path, old_string, new_string }),
      },
    ],
  },
  {
    name: "cline",
    registry: "npm",
    package: "cline",
    version: "3.0.76",
    bin: "cline",
    front: "openai-chat",
    back: "openai-responses",
    setUp: ({ url, key }) => ({
      first: ["auth", "-p", "openai-compatible", "-k", key, "-m", "auto", "-b", `${url}/v1`],
      args: ["-P", "openai-compatible"],
    }),
    headless: { env: { CLINE_NO_AUTO_UPDATE: "1", CLINE_TELEMETRY_DISABLED: "1" } },
    toolsets: [
      {
        read: (path) => call("read_files", { files: [{ path }] }),
        edit: (path, old_text, new_text) => call("editor", { path, old_text, new_text }),
        finish: call("submit_and_exit", { summary: "The fee is now 7.", verified: true }),
      },
    ],
  },
  {
    name: "continue",
    registry: "npm",
    package: "@continuedev/cli",
    version: "1.5.47",
    bin: "cn",
    front: "anthropic",
    back: "openai-chat",
    setUp({ url, key: apiKey, home }) {
      const link = { apiBase: `${url}/v1/`, apiKey, requestOptions: { headers: { "X-Title": "continue" } } };
      const models = [{ name: "auto", provider: "anthropic", model: "auto", roles: ["chat"], ...link }];
      return {
        args: ["--config", `${home}/continue.yaml`],
        files: { "continue.yaml": { name: "deltaproxy", version: "1.0.0", schema: "v1", models } },
      };
    },
    headless: { args: ["--auto", "-p"], env: { CONTINUE_METRICS_ENABLED: "0", CONTINUE_CLI_ENABLE_TELEMETRY: "0" } },
    resume: ["--auto", "--resume", "-p"],
    toolsets: [
      {
        read: (filepath) => call("Read", { filepath }),
        edit: (file_path, old_string, new_string) => call("Edit", { file_path, old_string, new_string }),
      },
    ],
  },
  {
    name: "aider",
    registry: "pypi",
    package: "aider-chat",
    version: "0.86.2",
    bin: "aider",
    front: "openai-chat",
    back: "gemini",
    setUp: ({ url, key }) => ({
      args: ["--model", "openai/auto", "--no-show-model-warnings"],
      env: { OPENAI_API_BASE: `${url}/v1`, OPENAI_API_KEY: key },
      files: {
        ".aider.model.settings.yml": [
          { name: "aider/extra_params", extra_params: { extra_headers: { "X-Title": "aider" } } },
        ],
      },
    }),
    headless: {
      args: [
        ...["--edit-format", "diff", "--yes-always", "--no-auto-commits", "--no-gitignore"],
        ...["--no-check-update", "--no-analytics", "--no-show-release-notes"],
      ],
      env: { LITELLM_LOCAL_MODEL_COST_MAP: "True" },
    },
    toolsets: [],
  },
];
