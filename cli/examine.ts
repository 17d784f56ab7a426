import { NO_LOG } from "../src/chat/index.ts";
import type { LoadedConfig } from "../src/config/index.ts";
import { type EndpointStatus, Fleet, type Model } from "../src/endpoints/index.ts";
import type { Store } from "../src/store/index.ts";

export interface Examined {
  readonly endpoints: readonly EndpointStatus[];
  readonly models: readonly Model[];
}

/** Asks every endpoint for its models, which costs no tokens, and waits for all the answers. */
export async function examine({ config, env }: LoadedConfig, store: Store): Promise<Examined> {
  const fleet = new Fleet({ config, env, store, log: NO_LOG });
  try {
    await fleet.examine();
    return { endpoints: fleet.status(), models: fleet.models() };
  } finally {
    await fleet.close();
  }
}
