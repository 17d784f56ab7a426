import { ProxyError } from "../../chat/index.ts";
import { savePriorities } from "../../config/index.ts";
import type { EndpointStatus } from "../../endpoints/index.ts";
import type { App } from "../app.ts";
import type { SavedPriorities } from "./types.ts";

function unsaved({ fleet }: App): EndpointStatus[] {
  return fleet.status().filter(({ priority, configuredPriority }) => priority !== configuredPriority);
}

/** Goes back to the configured priorities, and names the endpoints that had another. */
export function revertPriorities(app: App): string[] {
  const names = unsaved(app).map(({ name }) => name);
  for (const name of names) app.fleet.setPriority(name, undefined);
  return names;
}

/** Writes the priorities that were changed while running. Whatever fails, they stay in force. */
export async function saveUnsaved(app: App): Promise<SavedPriorities> {
  const { file, config } = app.loaded;
  const changes = unsaved(app).map(({ name, priority: to }) => ({
    name,
    from: config.endpoints?.[name]?.priority,
    to,
  }));
  const saved = changes.map(({ name }) => name);
  if (saved.length === 0) return { file, saved };
  if (!file) {
    throw new ProxyError(
      "conflict",
      "This proxy's settings come from a program, not a file. Set the priorities there.",
    );
  }
  savePriorities(file, changes, config.endpoints ? undefined : app.fleet.status().map(({ name }) => name));
  app.log.info({ file, endpoints: saved }, "priorities saved");
  await app.reload();
  return { file, saved };
}
