import { StringDecoder } from "node:string_decoder";
import { createParser } from "eventsource-parser";
import { isObject, type JsonObject, ProxyError } from "../../chat/index.ts";
import type { Frame, Framing } from "../codec.ts";
import { parseBounded } from "./bounded-json.ts";

export const CONTENT_TYPES: Readonly<Record<Framing, string>> = {
  sse: "text/event-stream; charset=utf-8",
  ndjson: "application/x-ndjson",
};

/** Turns network reads, split anywhere, into frames. */
interface FrameSplitter {
  push(bytes: Buffer): Frame[];
  /** The last frame, when the upstream left out its closing newline. */
  end(): Frame[];
}

export function frameSplitter(framing: Framing): FrameSplitter {
  const decoder = new StringDecoder("utf8");
  const frames: Frame[] = [];
  const onFrame = (frame: Frame): void => void frames.push(frame);
  const feed = framing === "sse" ? createParser({ onEvent: onFrame }).feed : lineFeeder(onFrame);
  return {
    push(bytes) {
      feed(decoder.write(bytes));
      return frames.splice(0);
    },
    end() {
      feed(`${decoder.end()}\n\n`);
      return frames.splice(0);
    },
  };
}

function lineFeeder(onFrame: (frame: Frame) => void): (text: string) => void {
  let unfinished = "";
  return (text) => {
    const lines = text.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    for (const line of lines) {
      const data = line.trim();
      if (data) onFrame({ data });
    }
  };
}

/** OpenAI's last frame, which some services also send in other dialects. */
export const DONE = "[DONE]";

/** Whether the frame says nothing: it keeps the connection alive, or follows the last event. */
export function isFiller(frame: Frame): boolean {
  const data = frame.data.trim();
  return data === "" || data === DONE;
}

/** The frame's data. Throws unless that is a JSON object. */
export function frameJson(frame: Frame): JsonObject {
  const value = parseBounded(frame.data);
  if (isObject(value)) return value;
  throw new ProxyError("upstream", "The stream held an event that is not a JSON object.");
}

/** A frame as a server-sent event. */
export function sseFrame({ event, data }: Frame): string {
  const lines = data.includes("\n") ? data.replaceAll("\n", "\ndata: ") : data;
  return event ? `event: ${event}\ndata: ${lines}\n\n` : `data: ${lines}\n\n`;
}

/** A JSON value as a server-sent event. */
export function sse(value: JsonObject, event?: string): string {
  return sseFrame({ event, data: JSON.stringify(value) });
}
