import type { EndpointStatus } from "../../../src/endpoints/index.ts";
import type { Status } from "../../../src/server/admin/index.ts";
import { health } from "./endpoint.ts";
import { type Block, facts, paragraphs } from "./layout.ts";
import { accent, bold, fit, joined, line, muted, type Text } from "./text.ts";

const ENDPOINTS_SHOWN = 6;

export const NO_MODEL =
  'No model is available yet. Start Ollama and run "ollama pull qwen2.5-coder:7b", or give a provider\'s key, such as ANTHROPIC_API_KEY, and start again.';

/** For a proxy that has served nothing today: where it listens, what it found, and what to do next. */
export function welcome({ endpoints, needs_key }: Status, url: string): Block {
  const nameCells = Math.max(0, ...endpoints.map(({ name }) => name.length)) + 2;
  const found = endpoints.map((each) => line("  ", fit(each.name, nameCells), fit(health(each), 10), offer(each)));
  const more = found.length - ENDPOINTS_SHOWN;
  const next = facts([
    ["  Start an agent", accent("deltaproxy run claude", muted(" (or codex, opencode, aider)"))],
    ["  Ask a question", accent('deltaproxy ask "Hello"')],
    ["  Share your edits", accent("deltaproxy-watch .")],
    ["  Any other client", line(accent(`${url}/v1`), ", model auto", needs_key && ", and a key")],
  ]);
  const hasModel = endpoints.some(({ enabled, models }) => enabled && models.length > 0);
  return (size) => [
    line("Listening on ", bold(url)),
    "",
    ...(found.length > 0 ? [bold("Found"), ...found.slice(0, ENDPOINTS_SHOWN)] : ["No endpoint is configured."]),
    more > 0 && muted(`  and ${more} more, under Endpoints`),
    ...(hasModel ? [bold("Next, in another terminal"), ...next(size)] : paragraphs(NO_MODEL)(size)),
  ];
}

function offer({ url, keyVariable, models }: EndpointStatus): Text {
  return joined([muted(keyVariable ?? url), models.map(({ id }) => id).join(", ") || "no models yet"]);
}
