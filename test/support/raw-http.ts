import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";

/** A request that `fetch` would not send: with its own `Host`, a false length or an upgrade. */
export async function rawRequest(url: string, { body, ...options }) {
  const outgoing = request(url, { agent: false, ...options });
  outgoing.on("error", () => undefined).end(body);
  const [response] = await once(outgoing, "response");
  const result = { status: response.statusCode, headers: response.headers, text: await text(response) };
  outgoing.destroy();
  return result;
}
