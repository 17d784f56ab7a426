import type { Member } from "./member.ts";
import type { Warning } from "./status.ts";

/** Coding agents open with 10,000 to 25,000 tokens of instructions and tools. */
const AGENT_WINDOW = 32_768;

/** What the user should know of an endpoint, each with its fix. */
export function warningsFor(member: Member, now: number): Warning[] {
  const { reachable, failure } = member.monitor;
  if (reachable === false && failure) return [outage(member, failure.error.message)];
  return [...keyWarnings(member, now), ...modelWarnings(member), ...windowWarnings(member)];
}

function setting({ settings }: Member, key: string): string {
  return `endpoints.${settings.endpoint.name}.${key}`;
}

function outage(member: Member, message: string): Warning {
  const { protocol, endpoint } = member.settings;
  const { discovered } = member.placement;
  // Nobody asked for a discovered Ollama, so its absence is no fault.
  const level = discovered && protocol === "ollama" ? "advice" : "error";
  if (protocol === "command")
    return { level, message, fix: `Install Claude Code, or correct ${setting(member, "command")}.` };
  if (!endpoint.local) return { level, message, fix: `Check the network, and ${setting(member, "url")}.` };
  if (protocol !== "ollama") return { level, message, fix: `Start the server, or correct ${setting(member, "url")}.` };
  return {
    level,
    message,
    fix: `Run "ollama serve", or correct ${discovered ? "OLLAMA_HOST" : setting(member, "url")}.`,
  };
}

function keyWarnings(member: Member, now: number): Warning[] {
  const { keys } = member.keys;
  const source = member.placement.keyVariable ?? setting(member, "keys");
  return keys.flatMap((key, index): Warning | [] => {
    const { state } = key.status(now);
    const refused = state === "invalid" || member.doubtedKeys.has(key.id);
    if (!key.secret) {
      const needed = refused && !member.settings.written.pass_client_key;
      return needed ? { level: "error", message: "it asks for a key", fix: `Set ${source}.` } : [];
    }
    const name = keys.length > 1 ? `key ${index + 1} (${key.id})` : "the key";
    if (state === "no_credit") {
      return {
        level: "error",
        message: `${name} has no credit`,
        fix: "Add credit, then reset the endpoint's breaker.",
      };
    }
    const message = state === "invalid" ? `${name} is invalid, and set aside` : `${name} was refused the model list`;
    return refused ? { level: "error", message, fix: `Replace it in ${source}.` } : [];
  });
}

function modelWarnings(member: Member): Warning[] {
  const { catalog, settings, monitor } = member;
  const pulls = settings.protocol === "ollama" && settings.selfHosted;
  const models = setting(member, "models");
  if (catalog.models.length === 0 && (monitor.reachable || monitor.failure)) {
    const message = monitor.failure?.error.message ?? "it has no models to use";
    const fix = pulls && catalog.listed ? 'Run "ollama pull qwen2.5-coder:7b".' : `Name them under ${models}.`;
    return [{ level: "error", message, fix }];
  }
  return catalog.retired().map((id) =>
    pulls
      ? { level: "error", message: `${id} is not installed`, fix: `Run "ollama pull ${id}".` }
      : {
          level: "advice",
          message: `${id} is not in the provider's list, and may be retired`,
          fix: `Replace it under ${models}.`,
        },
  );
}

function windowWarnings(member: Member): Warning[] {
  const { catalog, settings } = member;
  if (settings.protocol !== "ollama") return [];
  const chatting = catalog.models.filter((model) => model.local && model.capabilities.has("chat"));
  return chatting.flatMap(({ id, contextWindow }): Warning | [] => {
    const { trainedWindow, split } = catalog.entry(id) ?? {};
    const key = setting(member, `models.${id}.context_window`);
    const advice = (message: string, fix: string): Warning => ({ level: "advice", message: `${id} ${message}`, fix });
    if (trainedWindow && contextWindow > trainedWindow) {
      return advice(`was trained for ${trainedWindow} tokens, and Ollama gives it no more`, `Lower ${key} to that.`);
    }
    if (split) return advice("does not fit the GPU, so it runs slowly", `Lower ${key}, or use a smaller model.`);
    const chosenByUser = settings.written.models?.[id]?.context_window !== undefined;
    if (chosenByUser || contextWindow >= Math.min(AGENT_WINDOW, trainedWindow ?? 0)) return [];
    return advice(
      `is pinned to ${contextWindow} tokens, which is little for an agent`,
      `If memory allows, raise ${key}.`,
    );
  });
}
