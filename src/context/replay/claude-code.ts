import { asArray, asObject, asString, type Json, type JsonObject } from "../../chat/index.ts";
import { anthropicFront } from "../../dialects/index.ts";
import type { Recording } from "./recording.ts";

/**
 * Claude Code logs a tree: each entry names its parent. A reply is split into one entry per block, a sub-agent's side
 * chain and a compaction each begin a new root, and a rewind gives an old entry a second child.
 */

interface Logged {
  readonly role: "user" | "assistant";
  readonly id?: string;
  readonly content: Json[];
}

interface Thread {
  readonly messages: Logged[];
  readonly inheritedReplies: number;
}

/** A thread, and its length once an entry was added. */
interface Place {
  readonly thread: Thread;
  readonly length: number;
}

/** The conversations that the model saw, from the entries of one log. */
export function claudeCodeThreads(entries: readonly JsonObject[]): Recording[] {
  const threads = new Set<Thread>();
  const places = new Map<Json | undefined, Place>();
  const latest = new Map<Json, Place>();
  for (const entry of entries) {
    // A resumed log may repeat its entries.
    if (places.has(entry.uuid)) continue;
    const chain = entry.isSidechain === true ? (entry.agentId ?? "side") : "main";
    const message = messageIn(entry);
    const parent = places.get(entry.parentUuid) ?? latest.get(chain);
    const thread = !parent || isRoot(entry) ? { messages: [], inheritedReplies: 0 } : continued(parent, message);
    if (message) append(thread, message);
    const place = { thread, length: !message && parent?.thread === thread ? parent.length : thread.messages.length };
    threads.add(thread);
    if (typeof entry.uuid === "string") places.set(entry.uuid, place);
    if (message || thread !== parent?.thread) latest.set(chain, place);
  }
  return [...threads].filter(({ messages }) => messages.some(isReply)).map(recordingOf);
}

function isRoot(entry: JsonObject): boolean {
  if (entry.subtype === "compact_boundary" || entry.isCompactSummary === true) return true;
  return entry.parentUuid === null && entry.type === "user";
}

function messageIn(entry: JsonObject): Logged | undefined {
  const { type: role } = entry;
  const { id, model, content } = asObject(entry.message);
  // Claude Code writes its own notices, such as an API error, as replies of this model.
  if ((role !== "user" && role !== "assistant") || model === "<synthetic>") return undefined;
  const blocks = typeof content === "string" ? [{ type: "text", text: content }] : [...asArray(content)];
  return blocks.length > 0 ? { role, id: asString(id), content: blocks } : undefined;
}

/** The parent's thread, or a branch of it when the user went back to before a reply. */
function continued({ thread, length }: Place, message: Logged | undefined): Thread {
  const isPrompt = message?.role === "user" && !message.content.some((block) => asObject(block).type === "tool_result");
  if (!isPrompt || !thread.messages.slice(length).some(isReply)) return thread;
  const messages = thread.messages.slice(0, length).map((kept) => ({ ...kept, content: [...kept.content] }));
  return { messages, inheritedReplies: messages.filter(isReply).length };
}

function append({ messages }: Thread, message: Logged): void {
  const last = messages.at(-1);
  // The result of one call may be logged before the next block of the same reply.
  const home = isReply(message)
    ? messages.slice(-2).find(({ id }) => id !== undefined && id === message.id)
    : undefined;
  if (home) home.content.push(...message.content);
  else if (last?.role === message.role) last.content.push(...message.content);
  else messages.push(message);
}

function isReply(message: Logged): boolean {
  return message.role === "assistant";
}

function recordingOf(thread: Thread): Recording {
  const body = { max_tokens: 1, messages: thread.messages.map(({ role, content }) => ({ role, content })) };
  const { system, messages } = anthropicFront.decode(body);
  return { system, messages, inheritedReplies: thread.inheritedReplies };
}
