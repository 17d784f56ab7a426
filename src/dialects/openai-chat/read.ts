import {
  asArray,
  asObject,
  asString,
  type ChatEvent,
  type Dialect,
  type JsonObject,
  ProxyError,
} from "../../chat/index.ts";
import type { Back, Frame, StreamReader } from "../codec.ts";
import { upstreamFailure } from "../shared/failure.ts";
import { DONE, frameJson } from "../shared/frames.ts";
import { firstChoice, stopReason } from "./choice.ts";
import { readUsage } from "./usage.ts";

/** Finish reasons that mean the reply broke off. */
const FAILED = new Set(["error", "network_error", "insufficient_system_resource"]);

/** Reads what the first choice of one reply says: the part in which Chat and legacy completions differ. */
export interface ContentReader {
  read(choice: JsonObject): ChatEvent[];
  end(): ChatEvent[];
}

/** Chunks have no event name, so a frame with one is a vendor's own. */
export function isVendorEvent({ event }: Frame): boolean {
  return event !== undefined && event !== "message" && event !== "error";
}

/** The reading side of a back end. An unstreamed reply is read as a stream of one chunk, so the two cannot differ. */
export function replyReading(dialect: Dialect, content: () => ContentReader): Pick<Back, "decode" | "stream"> {
  return {
    stream: () => new ChunkReader(dialect, content()),
    decode(body) {
      const reader = new ChunkReader(dialect, content());
      const events = reader.readChunk(body);
      if (!firstChoice(body)) throw new ProxyError("upstream", "The reply held no choices. Check the endpoint's url.");
      return [...events, ...reader.close()];
    },
  };
}

class ChunkReader implements StreamReader {
  readonly #dialect: Dialect;
  readonly #content: ContentReader;
  #finished?: JsonObject;
  #usage?: ChatEvent;
  #begun = false;
  #called = false;
  #closed = false;

  constructor(dialect: Dialect, content: ContentReader) {
    this.#dialect = dialect;
    this.#content = content;
  }

  read(frame: Frame): ChatEvent[] {
    const data = frame.data.trim();
    if (this.#closed || !data || isVendorEvent(frame)) return [];
    if (data === DONE) return this.#begun ? this.close() : [];
    const chunk = frameJson(frame);
    if (frame.event === "error") throw upstreamFailure(this.#dialect, 200, chunk);
    return this.readChunk(chunk);
  }

  end(): ChatEvent[] {
    return this.#finished && !this.#closed ? this.close() : [];
  }

  readChunk(chunk: JsonObject): ChatEvent[] {
    if (chunk.error || chunk.object === "error") throw upstreamFailure(this.#dialect, 200, chunk);
    const choice = firstChoice(chunk) ?? {};
    const finish = asString(choice.finish_reason);
    if (choice.error || (finish && FAILED.has(finish))) {
      throw upstreamFailure(this.#dialect, 200, {
        error: choice.error ?? { message: `The reply ended in ${finish}.` },
      });
    }
    this.#begun ||= asArray(chunk.choices).length > 0;
    if (finish) this.#finished = choice;
    const usage = readUsage(chunk, choice);
    if (usage) this.#usage = { type: "usage", usage };
    return this.#note(this.#content.read(choice));
  }

  /** Usage follows the finish reason, and either would end an open call, so both wait for the end of the stream. */
  close(): ChatEvent[] {
    this.#closed = true;
    const events = this.#note(this.#content.end());
    return [...events, ...(this.#usage ? [this.#usage] : []), this.#stop()];
  }

  #note(events: ChatEvent[]): ChatEvent[] {
    this.#called ||= events.some(
      (event) => event.type === "tool_call" || (event.type === "opaque" && event.label === "custom"),
    );
    return events;
  }

  #stop(): ChatEvent {
    const choice = asObject(this.#finished);
    const reason = stopReason(choice.finish_reason);
    if (reason === "length" || reason === "filtered") return { type: "stop", reason };
    // Many vendors end a turn of tool calls with "stop", which would halt the agent.
    if (this.#called) return { type: "stop", reason: "tool_calls" };
    // vLLM names the stop sequence that it met.
    const sequence = asString(choice.stop_reason);
    return sequence ? { type: "stop", reason: "stop_sequence", sequence } : { type: "stop", reason: "end" };
  }
}
