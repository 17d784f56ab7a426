import type { Topic, Topics } from "../../src/server/admin/index.ts";
import type { Binding } from "./keys.ts";
import type { Block } from "./view/layout.ts";

/** A tab turns the proxy's data into a page. What it must remember, such as a cursor, it keeps in its closure. */
export interface Tab<Needs extends Topic = Topic> {
  readonly title: string;
  /** What the feed sends while it is shown, besides the status. */
  readonly topics: readonly Needs[];
  /** Sent too, but the page does not wait for them. */
  readonly extras?: readonly Topic[];
  page(data: Data<Needs>, tools: Tools): Page;
  /** Called when another tab takes its place. */
  leave?(): void;
}

export type Data<Needs extends Topic> = Pick<Topics, Needs | "status"> & Partial<Topics>;

export interface Page {
  readonly body: Block;
  /** These come before the console's own keys. */
  readonly keys: readonly Binding[];
  /** Whether `/` does anything here. */
  readonly filters?: boolean;
}

export interface Tools {
  /** Where the proxy listens. */
  readonly url: string;
  /** The words that rows must contain. */
  readonly filter: string;
  /** Posts to `/admin/PATH`, after any earlier action, and shows the outcome. */
  act<Reply>(path: string, body: object, done: (reply: Reply) => string): void;
  /** Asks first. */
  confirm(question: string, yes: () => void): void;
}
