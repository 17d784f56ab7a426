import { toProxyError } from "../../chat/index.ts";
import {
  anthropicFront,
  type Front,
  ollamaFront,
  ollamaGenerateFront,
  openaiChatFront,
  openaiCompletionsFront,
} from "../../dialects/index.ts";
import { serveChat } from "../../pipeline/index.ts";
import { ChatReply } from "../exchange/reply.ts";
import { runExchange } from "../exchange/run.ts";
import { sendJson } from "../http/respond.ts";
import { type Route, withAndWithoutV1 } from "../http/route.ts";
import { answerLoad } from "./ollama.ts";

export const CHAT_ROUTES: readonly Route[] = [
  ...withAndWithoutV1(chatRoute("/chat/completions", openaiChatFront)),
  ...withAndWithoutV1(chatRoute("/completions", openaiCompletionsFront)),
  ...withAndWithoutV1(chatRoute("/messages", anthropicFront)),
  chatRoute("/api/chat", ollamaFront),
  chatRoute("/api/generate", ollamaGenerateFront),
];

function chatRoute(path: string, front: Front): Route {
  return {
    method: "POST",
    path,
    level: "client",
    front,
    handle: (visit) =>
      runExchange(visit, front.dialect, async (exchange) => {
        const body = await visit.body();
        const loaded = answerLoad(front.dialect, body);
        if (loaded) return sendJson(visit.response, 200, loaded);
        const request = front.decode(body);
        const reply = new ChatReply(visit.response, front, exchange, request);
        try {
          await serveChat(exchange, request, reply);
        } catch (error) {
          reply.fail(toProxyError(error));
          throw error;
        }
      }),
  };
}
