import type { IncomingHttpHeaders } from "node:http";
import { ProxyError, TIERS } from "../../chat/index.ts";
import type { InjectMode } from "../../config/index.ts";
import type { Client, Exchange } from "../../pipeline/index.ts";

const TIER_WORDS = new Map(TIERS.map((tier) => [tier, tier]));
const SWITCH_WORDS = new Map([
  ["true", true],
  ["false", false],
  ["1", true],
  ["0", false],
]);
const INJECT_WORDS = new Map<string, InjectMode>([
  ["true", "full"],
  ["changes", "changes"],
  ["false", "off"],
  ["full", "full"],
  ["off", "off"],
]);
const SESSION_HEADERS = ["x-session-key", "x-claude-code-session-id", "thread-id", "x-session-id"];
const TRACEPARENT = /^[\da-f]{2}-(?!0{32})([\da-f]{32})-[\da-f]{16}-[\da-f]{2}$/;

const AGENTS: readonly (readonly [string, RegExp])[] = [
  ["qwen-code", /qwen/i],
  ["claude-code", /claude-(cli|code)/i],
  ["codex", /codex/i],
  ["opencode", /opencode/i],
  ["cline", /cline/i],
  ["roo-code", /roo-?code/i],
  ["continue", /continue/i],
  ["aider", /aider/i],
  ["cursor", /cursor/i],
];

/** What the request's own headers ask for. A value that we do not know is refused, not guessed at. */
export function readOptions(headers: IncomingHttpHeaders, client: Client): Pick<Exchange, "tier" | "hints"> {
  const project = text(headers, "x-project");
  return {
    tier: choice(headers, "X-Task-Tier", TIER_WORDS),
    hints: {
      owner: client.id,
      session: SESSION_HEADERS.map((name) => text(headers, name)).find(Boolean),
      fold: choice(headers, "X-Fold", SWITCH_WORDS),
      inject: choice(headers, "X-Inject-Context", INJECT_WORDS) ?? client.inject,
      // Node reads a header's bytes as Latin-1.
      project: project && Buffer.from(project, "latin1").toString(),
      allowedProjects: client.projects,
    },
  };
}

/** A malformed `traceparent` is ignored, as the standard asks. */
export function readTrace(headers: IncomingHttpHeaders): { traceparent?: string; traceId?: string } {
  const [traceparent, traceId] = TRACEPARENT.exec(text(headers, "traceparent") ?? "") ?? [];
  return { traceparent, traceId };
}

/** A short name for the program that is calling. Some agents show only their HTTP library, unless given an `X-Title`. */
export function agentOf(headers: IncomingHttpHeaders): string {
  const title = text(headers, "x-title")?.replaceAll(" ", "-");
  const said = title ?? text(headers, "user-agent") ?? "";
  const known = AGENTS.find(([, pattern]) => pattern.test(said))?.[0];
  return known ?? /^[\w.-]{1,30}/.exec(said)?.[0].toLowerCase() ?? "unknown";
}

function text(headers: IncomingHttpHeaders, name: string): string | undefined {
  const value = headers[name];
  return typeof value === "string" && value !== "" ? value.slice(0, 300) : undefined;
}

function choice<Value>(
  headers: IncomingHttpHeaders,
  name: string,
  words: ReadonlyMap<string, Value>,
): Value | undefined {
  const word = text(headers, name.toLowerCase())?.toLowerCase();
  if (word === undefined || words.has(word)) return words.get(word ?? "");
  throw new ProxyError("invalid_request", `The header ${name} must be one of: ${[...words.keys()].join(", ")}.`);
}
