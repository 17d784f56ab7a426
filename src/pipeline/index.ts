export * from "./activity.ts";
export { serveChat } from "./chat.ts";
export { countTokens } from "./count.ts";
export { serveEmbeddings } from "./embed.ts";
export type { Client, Exchange, Job, Services } from "./exchange.ts";
export { permits } from "./permits.ts";
export { prepare } from "./prepare.ts";
export type * from "./recipient.ts";
export { Seals } from "./seals/index.ts";
