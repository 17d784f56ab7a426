import { ADMIN_ROUTES } from "../admin/index.ts";
import type { Route } from "../http/route.ts";
import { CACHE_ROUTES } from "./cache.ts";
import { CHAT_ROUTES } from "./chat.ts";
import { CONTEXT_ROUTES } from "./context.ts";
import { DRY_RUN_ROUTES } from "./dry-run.ts";
import { EMBEDDING_ROUTES } from "./embeddings.ts";
import { KEY_ROUTES } from "./keys.ts";
import { MODEL_ROUTES } from "./models.ts";
import { OLLAMA_ROUTES } from "./ollama.ts";
import { RESPONSE_ROUTES } from "./responses.ts";
import { STATUS_ROUTES } from "./status.ts";
import { USAGE_ROUTES } from "./usage.ts";

export const ROUTES: readonly Route[] = [
  ...CHAT_ROUTES,
  ...RESPONSE_ROUTES,
  ...EMBEDDING_ROUTES,
  ...DRY_RUN_ROUTES,
  ...MODEL_ROUTES,
  ...OLLAMA_ROUTES,
  ...CONTEXT_ROUTES,
  ...STATUS_ROUTES,
  ...KEY_ROUTES,
  ...USAGE_ROUTES,
  ...CACHE_ROUTES,
  ...ADMIN_ROUTES,
];
