import { ProxyError } from "../../chat/index.ts";
import { suggest } from "../../config/index.ts";
import { permits } from "../../pipeline/index.ts";
import { type Listing, listModels, namedModels } from "../../routing/index.ts";
import { type Route, type Visit, withAndWithoutV1 } from "../http/route.ts";

export const MODEL_ROUTES: readonly Route[] = [
  ...withAndWithoutV1({
    method: "GET",
    path: "/models",
    level: "client",
    async handle(visit) {
      const data = (await listings(visit)).map((listing) => entry(listing, visit));
      return { object: "list", data, has_more: false, first_id: data[0]?.id, last_id: data.at(-1)?.id };
    },
  }),
  ...withAndWithoutV1({
    method: "GET",
    path: "/models/*id",
    level: "client",
    handle: async (visit) => entry(await listingOf(visit, visit.params.id ?? ""), visit),
  }),
];

/** The names that this client may ask for. */
export async function listings({ app, client }: Visit): Promise<Listing[]> {
  if (app.fleet.models().length === 0) await app.fleet.refresh();
  const models = app.fleet.models().filter((model) => permits(client, model, app.config));
  return listModels(models, app.config);
}

export async function listingOf(visit: Visit, name: string): Promise<Listing> {
  const all = await listings(visit);
  const refs = namedModels(name, visit.app.fleet.models()).map((model) => model.ref);
  const found = all.find(({ id }) => id === name.replace(/:latest$/, "") || refs.includes(id));
  if (found) return found;
  const known = all.map(({ id }) => id);
  throw new ProxyError("not_found", `There is no model "${name.slice(0, 200)}". ${suggest(name, known)}`);
}

/** Holds OpenAI's fields and Anthropic's, since both kinds of client ask this route. */
function entry(listing: Listing, { app }: Visit) {
  return {
    ...listing,
    object: "model",
    created: Math.floor(app.startedAt / 1000),
    type: "model",
    display_name: listing.id,
    created_at: new Date(app.startedAt).toISOString(),
  };
}
