import type { ChatRequest, Log } from "../chat/index.ts";
import type { Config } from "../config/index.ts";
import type { Store } from "../store/index.ts";
import { CacheWatch } from "./cache-break.ts";
import { type Services, ShapedConversation } from "./conversation.ts";
import { History } from "./history.ts";
import { Injector } from "./inject/index.ts";
import type { ProjectReader } from "./projects/index.ts";
import type { ContextSettings } from "./rules.ts";
import { States } from "./states.ts";
import { type ContextStats, Tally } from "./tally.ts";
import type { Conversation, ConversationHints } from "./types.ts";

export interface ContextBufferOptions {
  readonly config: Pick<Config, "context">;
  readonly store: Store;
  readonly projects: ProjectReader;
  readonly log: Log;
}

/** The delta context buffer: recognises conversations, so that each of their requests extends the one before. */
export class ContextBuffer {
  readonly #services: Services;
  #settings: ContextSettings;

  constructor({ config, store, projects, log }: ContextBufferOptions) {
    this.#services = {
      states: new States(store, log),
      injector: new Injector(store, projects, log),
      cacheWatch: new CacheWatch(),
      tally: new Tally(),
      log,
    };
    this.#settings = config.context;
  }

  /** Conversations that have begun keep their own rules for folding and injecting. */
  reconfigure(config: Pick<Config, "context">): void {
    this.#settings = config.context;
  }

  /** Stores nothing, and does not reject when the store fails. */
  async recognise(request: ChatRequest, hints: ConversationHints): Promise<Conversation> {
    const history = new History(hints.owner, request.messages);
    const identity = { history, session: hints.session, keepsCallIds: request.dialect !== "ollama" };
    const parent = await this.#services.states.findParent(identity);
    return new ShapedConversation({ ...identity, request, hints, settings: this.#settings }, parent, this.#services);
  }

  stats(): ContextStats {
    return this.#services.tally.stats();
  }

  /** Waits for the writes that are under way. Call it before closing the store. */
  close(): Promise<void> {
    return this.#services.states.written();
  }
}
