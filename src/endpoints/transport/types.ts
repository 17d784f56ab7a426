import type { JsonObject } from "../../chat/index.ts";
import type { Incoming, Outgoing } from "../types.ts";

/** Without a body it is a GET. */
export type Call = Omit<Outgoing, "body"> & { readonly body?: JsonObject };

export interface Exchange {
  readonly reply: Promise<Incoming>;
  /** Ends the call, if it is still running. */
  cancel(): void;
}

/** The way to one endpoint. */
export interface Transport {
  send(call: Call, key: string | undefined): Exchange;
  /** Lets running calls end and then frees the connections. A later call opens new ones. */
  drain(): void;
  /** Ends running calls too. */
  destroy(): Promise<void>;
}
