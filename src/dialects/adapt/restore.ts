import { type ChatEvent, type ChatRequest, type Quirks, sameItems } from "../../chat/index.ts";
import { TextCalls } from "./text-calls.ts";
import { ThinkTags } from "./think-tags.ts";

/** Turns a reply back into what the client asked for. */
export interface Restore {
  /** Gives the very same array when it changes nothing. Text that is held back comes out by the `stop`. */
  push(events: readonly ChatEvent[]): readonly ChatEvent[];
}

/** `request` is the adapted one, so its tools have the names that the model was offered. */
export function createRestore(request: ChatRequest, quirks: Quirks, originals: ReadonlyMap<string, string>): Restore {
  const readers: { read(event: ChatEvent): ChatEvent[] }[] = [];
  if (quirks.textToolCalls && !request.completion) {
    readers.push(new ThinkTags());
    if (request.tools.length > 0 && request.toolChoice !== "none") readers.push(new TextCalls(request.tools));
  }
  let called = false;
  const finish = (event: ChatEvent): ChatEvent => {
    if (event.type === "tool_call") {
      called = true;
      const name = originals.get(event.name);
      return name === undefined ? event : { ...event, name };
    }
    // An agent halts on an ordinary stop, even with a call to run. After a length stop the call may be cut short.
    const halts = event.type === "stop" && (event.reason === "end" || event.reason === "stop_sequence");
    return called && halts ? { type: "stop", reason: "tool_calls" } : event;
  };
  return {
    push(events) {
      const read = readers.reduce((all, reader) => all.flatMap((event) => reader.read(event)), events);
      const restored = read.map(finish);
      return sameItems(restored, events) ? events : restored;
    },
  };
}
