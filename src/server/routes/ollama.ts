import { hash } from "node:crypto";
import { type Capability, type Dialect, isArray, type JsonObject, ProxyError } from "../../chat/index.ts";
import { ollamaFront, required } from "../../dialects/index.ts";
import type { Listing } from "../../routing/index.ts";
import { sendText } from "../http/respond.ts";
import type { Route, Visit } from "../http/route.ts";
import { listingOf, listings } from "./models.ts";

/** Clients turn features on by Ollama's version, so this is the version whose API we serve. */
const API_VERSION = "0.13.0";
const ARCHITECTURE = "deltaproxy";
const CAPABILITY_NAMES: Partial<Record<Capability, string>> = {
  chat: "completion",
  tools: "tools",
  vision: "vision",
  reasoning: "thinking",
  insert: "insert",
  embedding: "embedding",
};

/** What an Ollama client asks besides chat and embeddings. */
export const OLLAMA_ROUTES: readonly Route[] = [
  route("GET", "/", ({ response }) => sendText(response, 200, "Ollama is running")),
  route("GET", "/api/version", () => ({ version: API_VERSION })),
  route("GET", "/api/tags", async (visit) => ({ models: (await listings(visit)).map((each) => tag(each, visit)) })),
  route("GET", "/api/ps", loaded),
  route("POST", "/api/show", show),
  ...["pull", "push", "copy", "create"].map((action) => refusal("POST", action)),
  refusal("DELETE", "delete"),
];

/** An empty prompt asks Ollama to load a model, and `ollama run` opens with one. Ours load when they are first used. */
export function answerLoad(
  dialect: Dialect,
  { model, messages, prompt, suffix, keep_alive }: JsonObject,
): object | undefined {
  const emptyChat = dialect === "ollama" && isArray(messages) && messages.length === 0;
  const emptyPrompt = dialect === "ollama-generate" && prompt === "" && !suffix;
  if (!emptyChat && !emptyPrompt) return undefined;
  if (keep_alive === 0 || keep_alive === "0" || keep_alive === "0s") {
    throw new ProxyError(
      "not_supported",
      "deltaproxy holds no model in memory, so it cannot unload one. Ask Ollama itself.",
    );
  }
  const content = emptyChat ? { message: { role: "assistant", content: "" } } : { response: "" };
  return { model, created_at: new Date().toISOString(), ...content, done: true, done_reason: "load" };
}

function route(method: Route["method"], path: string, handle: Route["handle"]): Route {
  return { method, path, level: "client", front: ollamaFront, handle };
}

function refusal(method: Route["method"], action: string): Route {
  return route(method, `/api/${action}`, () => {
    throw new ProxyError(
      "not_supported",
      `deltaproxy stores no models, so it cannot ${action} one. Ask Ollama itself.`,
    );
  });
}

function tag(listing: Listing, { app }: Visit) {
  return {
    name: listing.id,
    model: listing.id,
    modified_at: new Date(app.startedAt).toISOString(),
    size: 0,
    digest: hash("sha256", listing.id, "hex"),
    details: {
      parent_model: "",
      format: "api",
      family: ARCHITECTURE,
      families: [ARCHITECTURE],
      parameter_size: "",
      quantization_level: "",
    },
  };
}

async function loaded(visit: Visit): Promise<object> {
  const { fleet } = visit.app;
  const refs = fleet.models().flatMap((model) => (fleet.standing(model).loaded ? [model.ref] : []));
  const running = (await listings(visit)).filter(({ id }) => refs.includes(id));
  return { models: running.map((each) => ({ ...tag(each, visit), context_length: each.context_window })) };
}

async function show(visit: Visit): Promise<object> {
  const { model, name } = await visit.body();
  const listing = await listingOf(visit, required("string", model ?? name, "model"));
  const { details, modified_at } = tag(listing, visit);
  return {
    modelfile: "",
    template: "",
    parameters: `num_ctx ${listing.context_window}`,
    details,
    modified_at,
    model_info: { "general.architecture": ARCHITECTURE, [`${ARCHITECTURE}.context_length`]: listing.context_window },
    capabilities: listing.capabilities.flatMap((capability) => CAPABILITY_NAMES[capability] ?? []),
  };
}
