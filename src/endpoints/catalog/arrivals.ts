import { DAY_MS } from "../../chat/index.ts";
import type { Store } from "../../store/index.ts";
import type { Listed } from "./types.ts";

const NEW_FOR_MS = 14 * DAY_MS;

/** When each model was first listed; 0 for those of the very first list. */
type Sightings = readonly (readonly [id: string, at: number])[];

/** Records an endpoint's list, and gives the models that joined it lately. */
export async function recentArrivals(store: Store, url: string, listed: readonly Listed[]): Promise<string[]> {
  if (listed.length === 0) return [];
  const table = store.table<Sightings>({ name: "model_lists", maxRows: 200 });
  const saved = await table.get(url);
  const known = new Map(saved);
  const now = Date.now();
  const sightings: Sightings = listed.map(({ id }) => [id, known.get(id) ?? (saved ? now : 0)]);
  if (listed.some(({ id }) => !known.has(id))) await table.put(url, sightings);
  return sightings.filter(([, at]) => now - at < NEW_FOR_MS).map(([id]) => id);
}
