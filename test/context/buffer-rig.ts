import { applyPatch } from "diff";
import { type ChatRequest, type Message, NO_LOG, NO_USAGE, type Part, textMessage } from "../../src/chat/index.ts";
import { configSchema } from "../../src/config/index.ts";
import { ContextBuffer, type ConversationHints, Projects, type Turn } from "../../src/context/index.ts";
import { SqliteStore, type Store } from "../../src/store/index.ts";

export const RATES = { input: 1, cacheRead: 0.1, cacheWrite: 1.25 };

export const user = (text: string) => textMessage("user", text);
export const assistant = (text: string) => textMessage("assistant", text);
export const file = (lines: string[]) => `${lines.join("\n")}\n`;

export interface Sending extends Partial<ConversationHints> {
  request?: Partial<ChatRequest>;
  window?: number;
  dryRun?: boolean;
  reply?: readonly Part[];
  usage?: Partial<typeof NO_USAGE>;
  turn?: Partial<Turn>;
}

/** A buffer and its projects on a real store, with a watcher's and a pipeline's part played by hand. */
export class Rig {
  readonly store: Store;
  projects: Projects;
  buffer: ContextBuffer;

  constructor(context: object = {}, store: Store = SqliteStore.open(":memory:")) {
    this.store = store;
    [this.projects, this.buffer] = this.#start(context);
  }

  restart(context: object = {}) {
    [this.projects, this.buffer] = this.#start(context);
  }

  /** `null` deletes. */
  push(files: Record<string, string | null>, project = "app") {
    const changes = Object.entries(files).map(([path, text]) =>
      text === null ? { path, deleted: true } : { path, text },
    );
    return this.projects.push({ project, root: `/home/dev/${project}`, changes });
  }

  recognise(messages: readonly Message[], { request, ...hints }: Sending = {}) {
    const basics = { dialect: "openai-chat", wire: {}, model: "auto", sampling: {}, stream: false } as const;
    const whole = {
      ...basics,
      system: [textMessage("system", "Be brief.")],
      tools: [],
      unportable: [],
      messages,
      ...request,
    };
    return this.buffer.recognise(whole, { owner: "dev", ...hints });
  }

  /** Shapes a request and has it answered. */
  async send(messages: readonly Message[], sending: Sending = {}) {
    const { window = 200_000, dryRun, reply, usage } = sending;
    const conversation = await this.recognise(messages, sending);
    const shaped = await conversation.shape({ likelyModel: () => ({ contextWindow: window, rates: RATES }), dryRun });
    const turn = {
      at: Date.now(),
      model: "a/m",
      keyId: "k",
      tier: "standard",
      estimatedTokens: 1,
      invalidCalls: 0,
    } as const;
    const savings = dryRun
      ? undefined
      : await conversation.answered({ ...turn, ...sending.turn }, { ...NO_USAGE, ...usage }, RATES, reply);
    const newest = partsText(shaped.request.messages.at(-1)?.parts ?? []);
    return { ...shaped, conversation, savings, prompt: promptOf(shaped.request), newest };
  }

  #start(context: object) {
    const projects = new Projects({ store: this.store, log: NO_LOG });
    const config = configSchema.parse({ context });
    return [projects, new ContextBuffer({ config, store: this.store, projects, log: NO_LOG })] as const;
  }
}

/** A store that fails while `faults.down` is set, and counts its writes. */
export function faultyStore(faults: { down: boolean; writes: number }): Store {
  const store = SqliteStore.open(":memory:");
  const guard = (table: object) =>
    new Proxy(table, {
      get:
        (target, method) =>
        async (...args: unknown[]) => {
          if (faults.down) throw new Error("the store is down");
          if (!/^(get|list)/.test(String(method))) faults.writes++;
          return Reflect.get(target, method)(...args);
        },
    });
  return { shared: false, count: store.count, table: (spec) => guard(store.table(spec)) as never };
}

function partsText(parts: readonly Part[]): string {
  const textOf = (part: Part) => {
    if (part.type === "tool_result") return partsText(part.content);
    if (part.type === "tool_call") return `${part.name}(${part.arguments})`;
    return part.type === "text" ? part.text : "";
  };
  return parts.map(textOf).join("\n");
}

export function promptOf({ system, messages }: ChatRequest): string {
  return [...system, ...messages].map(({ role, parts }) => `${role}: ${partsText(parts)}\n`).join("");
}

const ENTRY = /^<project_file ([^\n]*?)(?:\/>$|>\n([\s\S]*?)<\/project_file>$)/gm;
const ESCAPE = /([<[])\\(?=\\*[ /]*(?:context_delta|project_context|project_file|deltaproxy:))/gi;

/** The files as a careful reader of the prompt would have them. Throws at a diff without its base. */
export function deriveFiles(prompt: string): Map<string, string> {
  const files = new Map<string, string>();
  for (const [, head = "", body] of prompt.matchAll(ENTRY)) {
    const attributes = [...head.matchAll(/(\w+)=("(?:[^"\\]|\\.)*")/g)].map(([, name, value = ""]) => [
      name,
      JSON.parse(value),
    ]);
    const { path, status, from, form, final_newline } = Object.fromEntries(attributes);
    const content = body?.replace(ESCAPE, "$1").slice(0, final_newline ? -1 : undefined) ?? "";
    const base = files.get(from ?? path);
    files.delete(from ?? path);
    if (status === "deleted" || (from !== undefined && base === undefined)) continue;
    const text =
      form === "diff" ? base !== undefined && applyPatch(base, content) : from === undefined ? content : base;
    if (typeof text !== "string") throw new Error(`The diff of ${path} has no base in the prompt.`);
    files.set(path, text);
  }
  return files;
}
