import type { Config } from "../config/index.ts";
import type { Model } from "../endpoints/index.ts";
import { isAlias, namedModels, select } from "../routing/index.ts";
import type { Client } from "./exchange.ts";

/** Whether the client's key may use the model. */
export function permits(client: Client, model: Model, config: Config): boolean {
  const covers = (name: string): boolean =>
    isAlias(name, config)
      ? select(name, [model], config).models.length > 0
      : name.replace(/\/\*$/, "") === model.endpoint.name || namedModels(name, [model]).length > 0;
  return client.models?.some(covers) ?? true;
}
