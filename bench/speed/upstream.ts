/** The benchmark's model service. It parses nothing and answers at once, so that only the gateways take time. */

import { createServer, type ServerResponse } from "node:http";
import { CHUNKS, REPLY_TEXT } from "./routes.ts";

const head = { id: "chatcmpl-1", created: 1, model: "bench" };
const usageOf = (tokens: number) => ({ prompt_tokens: tokens, completion_tokens: 5, total_tokens: tokens + 5 });

const chat = (tokens: number) => ({
  ...head,
  object: "chat.completion",
  choices: [{ index: 0, message: { role: "assistant", content: REPLY_TEXT }, finish_reason: "stop" }],
  usage: usageOf(tokens),
});

const message = (input_tokens: number) => ({
  id: "msg_1",
  type: "message",
  role: "assistant",
  model: "bench",
  stop_reason: "end_turn",
  content: [{ type: "text", text: REPLY_TEXT }],
  usage: { input_tokens, output_tokens: 5 },
});

const event = (fields: object): string =>
  `data: ${JSON.stringify({ ...head, object: "chat.completion.chunk", ...fields })}\n\n`;
const delta = (fields: object, finish_reason: string | null = null): string =>
  event({ choices: [{ index: 0, delta: fields, finish_reason }] });
const EVENTS = [
  delta({ role: "assistant", content: "" }),
  ...Array.from({ length: CHUNKS }, (_, index) => delta({ content: `word${index} ` })),
  delta({ content: REPLY_TEXT }, "stop"),
  event({ choices: [], usage: usageOf(20) }),
  "data: [DONE]\n\n",
];

function answer(url: string, bytes: number, response: ServerResponse): void {
  if (url.startsWith("/stream/")) {
    response.writeHead(200, { "content-type": "text/event-stream" });
    for (const each of EVENTS) response.write(each);
    response.end();
  } else {
    const reply = url.startsWith("/translated/") ? message : chat;
    response.setHeader("content-type", "application/json").end(JSON.stringify(reply(Math.ceil(bytes / 4))));
  }
}

createServer({ keepAliveTimeout: 600_000 }, (request, response) => {
  let bytes = 0;
  request.on("data", (chunk: Buffer) => {
    bytes += chunk.length;
  });
  request.on("end", () => (bytes ? answer(request.url ?? "", bytes, response) : response.writeHead(404).end()));
}).listen(Number(process.argv[2]), "127.0.0.1");
