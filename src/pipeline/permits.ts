import type { Config } from "../config/index.ts";
import type { Model } from "../endpoints/index.ts";
import { isAlias, namedModels, select, type Task } from "../routing/index.ts";
import type { Client, Exchange } from "./exchange.ts";

/** Whether the client's key may use the model. */
export function permits(client: Client, model: Model, config: Config): boolean {
  const covers = (name: string): boolean =>
    isAlias(name, config)
      ? select(name, [model], config).models.length > 0
      : name.replace(/\/\*$/, "") === model.endpoint.name || namedModels(name, [model]).length > 0;
  return client.models?.some(covers) ?? true;
}

/** The configured judge or embedder, if it is healthy and may be shown this request. */
export function sideModel({ services, client }: Exchange, task: Task, name?: string): Model | undefined {
  const { config, fleet } = services;
  const usable = (model: Model): boolean =>
    (model.local || !task.localOnly) && permits(client, model, config) && !fleet.standing(model).obstacle;
  return name ? namedModels(name, fleet.models()).find(usable) : undefined;
}
