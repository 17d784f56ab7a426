import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, ProxyError } from "../../chat/index.ts";
import type { App } from "../app.ts";
import type { Visit } from "../http/route.ts";
import { TOPICS } from "./topics.ts";
import type { Topic, TopicProblem } from "./types.ts";

const NAMES = Object.keys(TOPICS) as Topic[];

/**
 * Server-sent events: each topic at once, and again whenever it has changed. The feed looks at the proxy rather than
 * listening to it, so requests do no work for it, and a slow reader misses states instead of queueing them.
 */
export async function serveFeed({ app, query, request, response }: Visit): Promise<void> {
  const topics = readTopics(query.get("topics"));
  const { masterKey } = app;
  const gone = new AbortController();
  setMaxListeners(NAMES.length, gone.signal);
  response.once("close", () => gone.abort());
  response.writeHead(200, {
    "content-type": "text/event-stream",
    "cache-control": "no-store",
    "x-accel-buffering": "no",
  });
  // A reader loses the feed with the key that let it in.
  const open = (): boolean => !response.destroyed && app.masterKey === masterKey && request.method === "GET";

  const follow = async (topic: Topic): Promise<void> => {
    let sent = "";
    while (open()) {
      const event = response.writableNeedDrain ? sent : await eventOf(app, topic);
      if (event !== sent) response.write(event);
      sent = event;
      await sleep(TOPICS[topic].everyMs, undefined, { signal: gone.signal }).catch(() => undefined);
    }
  };
  await Promise.all(topics.map(follow));
  response.end();
}

function readTopics(given: string | null): Topic[] {
  if (!given) return NAMES;
  const asked = given.split(",");
  const unknown = asked.find((name) => !Object.hasOwn(TOPICS, name));
  if (unknown === undefined) return NAMES.filter((name) => asked.includes(name));
  throw new ProxyError("invalid_request", `There is no topic "${unknown.slice(0, 50)}". Use ${NAMES.join(", ")}.`);
}

async function eventOf(app: App, topic: Topic): Promise<string> {
  const event = (name: string, data: object): string => `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;
  try {
    return event(topic, await TOPICS[topic].read(app));
  } catch (error) {
    return event("problem", { topic, message: messageOf(error) } satisfies TopicProblem);
  }
}
