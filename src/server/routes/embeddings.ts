import {
  type EmbeddingCodec,
  type Front,
  ollamaEmbeddings,
  ollamaFront,
  openaiEmbeddings,
} from "../../dialects/index.ts";
import { serveEmbeddings } from "../../pipeline/index.ts";
import { replyHeaders, runExchange } from "../exchange/run.ts";
import { sendJson } from "../http/respond.ts";
import { type Route, withAndWithoutV1 } from "../http/route.ts";

export const EMBEDDING_ROUTES: readonly Route[] = [
  ...withAndWithoutV1(embeddingRoute("/embeddings", openaiEmbeddings)),
  embeddingRoute("/api/embed", ollamaEmbeddings, ollamaFront),
  embeddingRoute("/api/embeddings", ollamaEmbeddings, ollamaFront),
];

function embeddingRoute(path: string, codec: EmbeddingCodec, front?: Front): Route {
  return {
    method: "POST",
    path,
    level: "client",
    front,
    handle: (visit) =>
      runExchange(visit, "embeddings", async (exchange) => {
        const body = await visit.body();
        const result = await serveEmbeddings(exchange, codec.decode(body));
        sendJson(visit.response, 200, codec.reply(result, result.model.id, body), replyHeaders(exchange));
      }),
  };
}
