import type { ChatEvent } from "../../chat/index.ts";

const OPEN = "<think>";
const CLOSE = "</think>";
/** A model that writes nothing but white space must not be held, and read again, without end. */
const MAX_HELD = 1000;

/** Turns a `<think>` section that opens a reply into reasoning. Anywhere else, the tag is only being talked about. */
export class ThinkTags {
  #place: "before" | "inside" | "after" | "answer" = "before";
  #held = "";
  /** Reasoning has begun, so white space is part of it. */
  #thinking = false;

  read(event: ChatEvent): ChatEvent[] {
    if (this.#place === "answer" || event.type === "usage") return [event];
    if (event.type !== "text") return [...this.#flush(), event];
    const events = this.#advance(this.#held + event.text);
    const [only] = events;
    return events.length === 1 && only?.type === "text" && only.text === event.text ? [event] : events;
  }

  #advance(text: string): ChatEvent[] {
    this.#held = "";
    if (this.#place === "inside") return this.#reason(this.#thinking ? text : text.trimStart());
    const start = text.trimStart();
    if (this.#place === "after") return start ? this.#answer(start) : [];
    if (start.startsWith(OPEN)) {
      this.#place = "inside";
      return this.#advance(start.slice(OPEN.length));
    }
    if (!OPEN.startsWith(start) || text.length > MAX_HELD) return this.#answer(text);
    this.#held = text;
    return [];
  }

  #reason(text: string): ChatEvent[] {
    const close = text.indexOf(CLOSE);
    const tag = text.lastIndexOf("<");
    const unfinished = tag >= 0 && CLOSE.startsWith(text.slice(tag)) ? tag : text.length;
    const end = close >= 0 ? close : unfinished;
    const events: ChatEvent[] = end > 0 ? [{ type: "reasoning", text: text.slice(0, end) }] : [];
    this.#thinking ||= end > 0;
    if (close < 0) {
      this.#held = text.slice(end);
      return events;
    }
    this.#place = "after";
    return [...events, ...this.#advance(text.slice(close + CLOSE.length))];
  }

  #answer(text: string): ChatEvent[] {
    this.#place = "answer";
    return [{ type: "text", text }];
  }

  #flush(): ChatEvent[] {
    const text = this.#held;
    this.#held = "";
    return text ? [{ type: this.#place === "inside" ? "reasoning" : "text", text }] : [];
  }
}
