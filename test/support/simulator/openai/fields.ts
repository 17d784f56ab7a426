import * as z from "zod";
import type { AutomaticCaching } from "../engine/cache.ts";
import { parseJson } from "../engine/json.ts";
import { Refusal } from "../engine/service.ts";
import type { State } from "../engine/state.ts";
import { can, type Model } from "../models.ts";
import type { Media, Prompt } from "../prompt.ts";
import { invalid } from "./errors.ts";

/** What Chat Completions and Responses have in common. */

const NAME = /^[a-zA-Z0-9_-]+$/;

export const shortString = (maximum: number): z.ZodString =>
  z.string().max(maximum, `string too long. Expected a string with maximum length ${maximum}.`);

export const toolName = shortString(64).regex(
  NAME,
  `string does not match pattern. Expected a string that matches the pattern '${NAME.source}'.`,
);

export const effort = z.enum(["none", "minimal", "low", "medium", "high", "xhigh", "max"]);

export function mediaAt(url: string): Media {
  const [head, mediaType] = /^data:([^;,]+);base64,/.exec(url) ?? [];
  return head ? { mediaType, data: url.slice(head.length) } : { url };
}

export function parseArguments(text: string): unknown {
  return parseJson(text) ?? text;
}

export function findModel(state: State, id: string): Model {
  const model = state.models.get(id);
  if (model) return model;
  throw new Refusal(404, `The model \`${id}\` does not exist or you do not have access to it.`, {
    code: "model_not_found",
  });
}

export function checkModel(prompt: Prompt, model: Model): void {
  const { maxTokens = 0 } = prompt;
  const { max_output_tokens: cap = Infinity } = model;
  if (maxTokens > cap) {
    throw invalid(
      `max_tokens is too large: ${maxTokens}. This model supports at most ${cap} completion tokens, whereas you provided ${maxTokens}.`,
      "max_tokens",
      "invalid_value",
    );
  }
  if (prompt.images.length > 0 && !can(model, "vision")) {
    throw invalid("Invalid content type. image_url is only supported by certain models.", "messages");
  }
  if (prompt.tools.length > 0 && !can(model, "tools")) throw invalid("tools is not supported in this model.", "tools");
  if (prompt.thinking && !can(model, "reasoning")) {
    throw invalid("Unsupported parameter: 'reasoning.effort' is not supported with this model.", "reasoning.effort");
  }
}

/** From GPT-5.6 a cache write has a price of its own, and only then is it reported. */
export function caching(model: Model, minimum = 1024): AutomaticCaching {
  return { scope: model.id, minimum, billsWrites: model.price?.cache_write !== undefined };
}

export const seconds = (): number => Math.floor(Date.now() / 1000);
