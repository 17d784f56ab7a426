import type { Capability, Json, JsonObject, Quirks, Tier } from "../../chat/index.ts";
import type { PriceConfig } from "../../config/index.ts";

/** What one source knows of a model. */
export interface Facts {
  readonly tier?: Tier;
  readonly contextWindow?: number;
  readonly maxOutputTokens?: number;
  readonly capabilities?: readonly Capability[];
  readonly quirks?: Quirks;
  readonly price?: PriceConfig;
}

/** A model in an endpoint's own list. */
export interface Listed extends Facts {
  readonly id: string;
  /** Ollama passes it on to its cloud. */
  readonly remote?: boolean;
  /** Ollama: the window that it was trained for, which may be more than is pinned. */
  readonly trainedWindow?: number;
  /** Ollama: changes when the model does. Set once the model's details have been read. */
  readonly digest?: string;
  /** Ollama has it in memory. */
  readonly loaded?: boolean;
  /** Ollama could fit only a part of it on the GPU. */
  readonly split?: boolean;
}

/** Asks an endpoint something that costs no tokens. Rejects unless it answers 200. */
export type Ask = (path: string, body?: JsonObject) => Promise<Json>;

/** The most models that are kept from one list. */
export const MAX_LISTED = 2000;
