import { createParser } from "eventsource-parser";
import { asArray, asObject, asString, tryParse } from "../../src/chat/index.ts";
import type { Receipt } from "../../src/server/routes/usage.ts";
import { printableLines } from "../../src/wording/index.ts";
import { compact, duration, usd } from "../format.ts";
import { note } from "../output.ts";
import type { PromptFlags } from "../prompt.ts";
import type { ProxyApi } from "../proxy-api.ts";

const EARLY_STOPS = new Map([
  ["length", "The reply reached the output limit, and is cut short."],
  ["content_filter", "The model declined to go on."],
]);

export interface AskFlags extends PromptFlags {
  readonly system?: string;
  readonly project?: string;
}

export interface Message {
  readonly role: "user" | "assistant";
  readonly content: string;
}

/** A reply, as far as it came. */
export interface Turn extends Partial<Receipt> {
  text: string;
  finish_reason?: string;
  /** Why the reply broke off. */
  error?: string;
}

/** Sends the messages and, unless JSON was asked for, shows the reply as it comes and then its cost. */
export async function takeTurn(
  api: ProxyApi,
  messages: readonly Message[],
  flags: AskFlags,
  signal: AbortSignal,
): Promise<Turn> {
  const { model, system, tier, project, json } = flags;
  const response = await api.fetch("/v1/chat/completions", {
    body: { model, stream: true, messages: system ? [{ role: "system", content: system }, ...messages] : messages },
    headers: {
      ...(tier && { "x-task-tier": tier }),
      ...(project && { "x-project": Buffer.from(project).toString("latin1"), "x-inject-context": "true" }),
    },
    signal,
  });
  const reply = await readReply(response, json ? () => undefined : terminalWriter());
  if (!json && reply.text && !reply.text.endsWith("\n")) process.stdout.write("\n");
  if (!reply.finish_reason && !signal.aborted) reply.error ??= "The connection to the proxy was lost.";

  const receipt = await api.get<Receipt>(`/v1/usage/${response.headers.get("x-request-id")}`).catch(() => undefined);
  const turn = { ...reply, model: response.headers.get("x-proxy-model") ?? model, ...receipt };
  const stop = turn.finish_reason ? EARLY_STOPS.get(turn.finish_reason) : signal.aborted && "Stopped.";
  const remarks = [stop, response.headers.get("x-proxy-warning")];
  for (const remark of json ? remarks : [summary(turn), ...remarks]) if (remark) note(remark);
  return turn;
}

async function readReply(response: Response, show: (text: string) => void): Promise<Turn> {
  const turn: Turn = { text: "" };
  const parser = createParser({
    onEvent({ data }) {
      const { choices, error } = asObject(tryParse(data));
      const { delta, finish_reason } = asObject(asArray(choices)[0]);
      const text = asString(asObject(delta).content) || asString(asObject(delta).refusal) || "";
      turn.text += text;
      turn.finish_reason ??= asString(finish_reason);
      turn.error ??= asString(asObject(error).message);
      show(text);
    },
  });
  try {
    for await (const text of response.body?.pipeThrough(new TextDecoderStream()) ?? []) parser.feed(text);
  } catch {
    // A broken stream shows in its missing finish_reason, and what came of it is kept.
  }
  return turn;
}

/** A carriage return is held back until the next piece shows whether it only began a line break. */
function terminalWriter(): (text: string) => void {
  let held = "";
  return (piece) => {
    const text = held + piece;
    held = text.endsWith("\r") ? "\r" : "";
    process.stdout.write(printableLines(held ? text.slice(0, -1) : text));
  };
}

function summary({ model, tier, cache, cost_usd, input_tokens, output_tokens = 0, elapsed_ms }: Turn): string {
  const parts = [
    model,
    tier,
    (cache === "exact" || cache === "semantic") && `${cache} cache hit`,
    input_tokens !== undefined && `${compact(input_tokens)} in, ${compact(output_tokens)} out`,
    cost_usd === undefined ? "cost unknown" : usd(cost_usd),
    elapsed_ms !== undefined && duration(elapsed_ms),
  ];
  return `[${parts.filter(Boolean).join(" | ")}]`;
}
