import { hash } from "node:crypto";
import type { Entry, Query } from "../../cache/index.ts";
import { type ChatRequest, type Json, reuse } from "../../chat/index.ts";
import { requestDigest } from "../../context/index.ts";
import type { Model } from "../../endpoints/index.ts";
import type { Candidate } from "../../routing/index.ts";
import type { Job } from "../exchange.ts";
import type { Policy } from "./policy.ts";
import { questionOf } from "./question.ts";

const digest = (value: unknown): string => hash("sha256", JSON.stringify(value), "base64url");

export function queryFor(job: Job, { maxAgeMs }: Policy): Query {
  const scope = scopeOf(job);
  const { messages, completion } = job.request;
  return {
    key: digest([scope, requestDigest(messages.slice(-1)), completion]),
    question: questionOf(job, scope),
    accepts: (entry) => Date.now() - entry.at <= maxAgeMs && authorAmong(job, entry) !== undefined,
  };
}

/** An edit to the endpoint's system prompt makes another author of the same model. */
export const authorOf = reuse(({ ref, endpoint }: Model): string => digest([ref, endpoint.systemPrompt]));

/** A reply is served only while its model could serve: an alias, a key's models or the endpoints may have changed. */
export function authorAmong({ plan }: Job, { author }: Pick<Entry, "author">): Candidate | undefined {
  return plan.candidates.find(({ model }) => authorOf(model) === author);
}

/** All that the reply depends on, but for the last message. The dialect and streaming are not among it. */
function scopeOf({ request, client, providerKey, task, tier, shaped, hints, headers }: Job): string {
  const { model, sampling, maxOutputTokens, reasoning, format, system, messages } = request;
  return digest({
    owner: [client.id, providerKey],
    route: [model, task.selector, tier, task.localOnly],
    parameters: [definedFields(sampling), maxOutputTokens, reasoning, format, headers["anthropic-beta"]],
    unportable: request.unportable.map((name) => [request.dialect, name, wireValue(request, name)]),
    history: [requestDigest(system), requestDigest(messages.slice(0, -1)), request.wire.previous_response_id],
    speakers: messages.map(({ wire }) => wire?.name),
    project: shaped.project && [shaped.project, hints.inject],
  });
}

/** Each dialect lists them in an order of its own. */
function definedFields(fields: object): unknown[] {
  return Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .sort();
}

/** Those that are not at the top are in Ollama's `options`, or in the `text` of a Responses request. */
function wireValue({ wire }: ChatRequest, name: string): Json {
  return wire[name] ?? [wire.options ?? null, wire.text ?? null];
}
