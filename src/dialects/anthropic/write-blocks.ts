import { asObject, type JsonObject, type Seal } from "../../chat/index.ts";
import { sse } from "../shared/frames.ts";
import { sealedBlock, UNSIGNED } from "./seal.ts";

const EMPTY = {
  text: { type: "text", text: "" },
  thinking: { type: "thinking", thinking: "", signature: "" },
} as const;

/** A Messages event, named for its type as clients expect. */
export function event(value: JsonObject & { readonly type: string }): string {
  return sse(value, value.type);
}

/** Writes a stream's content blocks: one open at a time, numbered in order. Each method gives the text to send. */
export class BlockWriter {
  #index = -1;
  #open: JsonObject | undefined;
  /** The upstream's `content_block_start`, which lends its unknown fields to our next block of that type. */
  #announced: JsonObject = {};

  announce(start: JsonObject): string {
    this.#announced = start;
    return this.close();
  }

  start(block: JsonObject): string {
    const source = asObject(this.#announced.content_block).type === block.type ? this.#announced : {};
    if (source === this.#announced) this.#announced = {};
    const closing = this.close();
    this.#open = { ...asObject(source.content_block), ...block };
    return closing + event({ ...source, type: "content_block_start", index: ++this.#index, content_block: this.#open });
  }

  /** Starts a block of this type, unless one is open. */
  enter(type: keyof typeof EMPTY): string {
    return this.#open?.type === type ? "" : this.start(EMPTY[type]);
  }

  /** `source` is the upstream's `content_block_delta` that this one stands for. */
  delta(delta: JsonObject, source: JsonObject = {}): string {
    if (!this.#open) return "";
    const over = asObject(source.delta).type === delta.type ? source : {};
    return event({
      ...over,
      type: "content_block_delta",
      index: this.#index,
      delta: { ...asObject(over.delta), ...delta },
    });
  }

  /** A seal of another dialect has no place here, so it only ends its reasoning. */
  seal(seal: Seal): string {
    const block = sealedBlock({ text: "", seal });
    if (!block) return this.#open?.type === "thinking" ? this.close() : "";
    return (block.type === "thinking" ? this.enter("thinking") : this.start(block)) + this.close(block.signature);
  }

  close(signature: JsonObject[string] = UNSIGNED): string {
    if (!this.#open) return "";
    const signing = this.#open.type === "thinking" ? this.delta({ type: "signature_delta", signature }) : "";
    this.#open = undefined;
    return signing + event({ type: "content_block_stop", index: this.#index });
  }
}
