import type { Reply } from "../support/simulator/index.ts";
import type { Agent } from "./agent.ts";

const call = (name: string, input: object): Reply => ({ toolCalls: [{ name, arguments: input }] });

/** Codex's default model has one tool, which runs JavaScript that calls the others. */
const script = (tool: string, input: unknown) =>
  call("exec", { input: `text(await tools.${tool}(${JSON.stringify(input)}));` });

const codexSettings = (url: string) => `
model_provider = "deltaproxy"
sandbox_mode = "danger-full-access"
check_for_update_on_startup = false
analytics.enabled = false
feedback.enabled = false

[model_providers.deltaproxy]
name = "deltaproxy"
base_url = "${url}/v1"
env_key = "DELTAPROXY_API_KEY"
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
    launch: ({ url, key }, task) => ({
      args: ["--provider", "deltaproxy", "--model", "auto", "-p", task],
      env: { PI_OFFLINE: "1", PI_TELEMETRY: "0" },
      files: {
        ".pi/agent/models.json": {
          providers: {
            deltaproxy: { baseUrl: `${url}/v1`, api: "openai-completions", apiKey: key, models: [{ id: "auto" }] },
          },
        },
      },
    }),
    tools: {
      read: (path) => call("read", { path }),
      edit: (path, oldText, newText) => call("edit", { path, edits: [{ oldText, newText }] }),
    },
  },
  {
    name: "claude-code",
    registry: "npm",
    package: "@anthropic-ai/claude-code",
    version: "2.1.353",
    bin: "claude",
    front: "anthropic",
    back: "openai-responses",
    launch: ({ url, key }, task) => ({
      args: ["-p", task, "--allowedTools", "Read,Edit", "--permission-mode", "acceptEdits"],
      env: { ANTHROPIC_BASE_URL: url, ANTHROPIC_API_KEY: key, CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1" },
    }),
    tools: {
      read: (file_path) => call("Read", { file_path }),
      edit: (file_path, old_string, new_string) => call("Edit", { file_path, old_string, new_string }),
    },
  },
  {
    name: "codex",
    registry: "npm",
    package: "@openai/codex",
    version: "0.177.3",
    bin: "codex",
    front: "openai-responses",
    back: "anthropic",
    launch: ({ url, key }, task) => ({
      args: ["exec", task],
      env: { DELTAPROXY_API_KEY: key },
      files: { ".codex/config.toml": codexSettings(url) },
    }),
    tools: {
      read: (path) => script("exec_command", { cmd: `cat ${path}` }),
      edit: (path, before, after) =>
        script("apply_patch", `*** Begin Patch\n*** Update File: ${path}\n@@\n-${before}\n+${after}\n*** End Patch`),
    },
  },
  {
    name: "opencode",
    registry: "npm",
    package: "opencode-ai",
    version: "1.19.5",
    bin: "opencode",
    front: "openai-chat",
    back: "gemini",
    launch: ({ url, key }, task) => ({
      args: ["run", "--pure", task],
      env: {
        OPENCODE_DISABLE_AUTOUPDATE: "1",
        OPENCODE_DISABLE_MODELS_FETCH: "1",
        OPENCODE_DISABLE_LSP_DOWNLOAD: "1",
        OPENCODE_DISABLE_DEFAULT_PLUGINS: "1",
      },
      files: {
        ".config/opencode/opencode.json": {
          model: "deltaproxy/auto",
          provider: {
            deltaproxy: {
              npm: "@ai-sdk/openai-compatible",
              options: { baseURL: `${url}/v1`, apiKey: key },
              models: { auto: {} },
            },
          },
        },
      },
    }),
    tools: {
      read: (filePath) => call("read", { filePath }),
      edit: (filePath, oldString, newString) => call("edit", { filePath, oldString, newString }),
    },
  },
  {
    name: "qwen-code",
    registry: "npm",
    package: "@qwen-code/qwen-code",
    version: "0.24.4",
    bin: "qwen",
    front: "openai-chat",
    back: "anthropic",
    launch: ({ url, key }, task) => ({
      args: ["--auth-type", "openai", "--yolo", "-p", task],
      env: { OPENAI_BASE_URL: `${url}/v1`, OPENAI_API_KEY: key, OPENAI_MODEL: "auto" },
      files: {
        ".qwen/settings.json": { general: { enableAutoUpdate: false }, privacy: { usageStatisticsEnabled: false } },
      },
    }),
    tools: {
      read: (file_path) => call("read_file", { file_path }),
      edit: (file_path, old_string, new_string) => call("edit", { file_path, old_string, new_string }),
    },
  },
  {
    name: "cline",
    registry: "npm",
    package: "cline",
    version: "3.0.76",
    bin: "cline",
    front: "openai-chat",
    back: "openai-responses",
    launch: ({ url, key }, task) => ({
      first: ["auth", "-p", "openai-compatible", "-k", key, "-m", "auto", "-b", `${url}/v1`],
      args: ["-P", "openai-compatible", task],
      env: { CLINE_NO_AUTO_UPDATE: "1", CLINE_TELEMETRY_DISABLED: "1" },
    }),
    tools: {
      read: (path) => call("read_files", { files: [{ path }] }),
      edit: (path, old_text, new_text) => call("editor", { path, old_text, new_text }),
    },
  },
  {
    name: "continue",
    registry: "npm",
    package: "@continuedev/cli",
    version: "1.5.47",
    bin: "cn",
    front: "anthropic",
    back: "openai-chat",
    launch: ({ url, key, home }, task) => ({
      args: ["--config", `${home}/continue.yaml`, "--auto", "-p", task],
      env: { CONTINUE_METRICS_ENABLED: "0", CONTINUE_CLI_ENABLE_TELEMETRY: "0" },
      files: {
        "continue.yaml": {
          name: "deltaproxy",
          version: "1.0.0",
          schema: "v1",
          models: [
            { name: "auto", provider: "anthropic", model: "auto", apiBase: `${url}/v1/`, apiKey: key, roles: ["chat"] },
          ],
        },
      },
    }),
    tools: {
      read: (filepath) => call("Read", { filepath }),
      edit: (file_path, old_string, new_string) => call("Edit", { file_path, old_string, new_string }),
    },
  },
  {
    name: "aider",
    registry: "pypi",
    package: "aider-chat",
    version: "0.86.2",
    bin: "aider",
    front: "openai-chat",
    back: "gemini",
    launch: ({ url, key }, task) => ({
      args: [
        ...["--model", "openai/auto", "--edit-format", "diff", "--yes-always", "--no-auto-commits", "--no-gitignore"],
        ...["--no-check-update", "--no-analytics", "--no-show-model-warnings", "--no-show-release-notes"],
      ],
      env: { OPENAI_API_BASE: `${url}/v1`, OPENAI_API_KEY: key, LITELLM_LOCAL_MODEL_COST_MAP: "True" },
      stdin: `${task}\nIs it right now?\n`,
    }),
  },
];
