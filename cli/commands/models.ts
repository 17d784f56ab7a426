import { ConfigError } from "../../src/config/index.ts";
import type { Listing } from "../../src/routing/index.ts";
import { compact, usd } from "../format.ts";
import { print, printJson } from "../output.ts";
import type { ProxyFlags } from "../proxy-api.ts";
import { withProxy } from "../reach.ts";
import { table } from "../table.ts";

const MEMBERS_NAMED = 3;

/** `deltaproxy models` */
export async function models(filter: string | undefined, flags: ProxyFlags & { json?: boolean }): Promise<void> {
  const { data } = await withProxy(flags, (api) => api.get<{ data: Listing[] }>("/v1/models"));
  const shown = data.filter(({ id }) => id.toLowerCase().includes(filter?.toLowerCase() ?? ""));
  const aliases = shown.filter((listing) => listing.models);
  const real = shown.filter((listing) => !listing.models);
  if (flags.json) printJson({ models: real.map(facts), aliases: aliases.map(({ id, models }) => ({ id, models })) });
  if (data.every((listing) => listing.models)) {
    throw new ConfigError('No model is available. Run "deltaproxy doctor" to see why.');
  }
  if (shown.length === 0) throw new ConfigError(`No name holds "${filter}". Run "deltaproxy models" to see them all.`);
  if (!flags.json) print([modelTable(real), aliasTable(aliases)].filter(Boolean).join("\n\n"));
}

function facts(listing: Listing): object {
  const { id, owned_by: endpoint, tier, local, context_window, max_output_tokens, capabilities, price } = listing;
  const price_assumed = listing.price_assumed ?? false;
  return { id, endpoint, tier, local, context_window, max_output_tokens, capabilities, price, price_assumed };
}

function modelTable(listings: readonly Listing[]): string | undefined {
  if (listings.length === 0) return undefined;
  const rows = listings.map(({ id, tier, local, context_window, price, price_assumed, capabilities }) => [
    price_assumed ? `${id} *` : id,
    capabilities.includes("chat") ? tier : "-",
    local ? "local" : "cloud",
    compact(context_window),
    usd(price.input),
    usd(price.output),
    capabilities.filter((can) => can !== "chat").join(" "),
  ]);
  const assumed = listings.some((listing) => listing.price_assumed);
  const legend = `Prices are for a million tokens.${assumed ? " * A high guess: set this model's price." : ""}`;
  return `${table(["Model", "Tier", "Runs", "Window", "Input", "Output", "Can"], rows)}\n${legend}`;
}

function aliasTable(listings: readonly Listing[]): string | undefined {
  if (listings.length === 0) return undefined;
  const members = (refs: readonly string[]): string => {
    const more = refs.length > MEMBERS_NAMED ? ` and ${refs.length - MEMBERS_NAMED} more` : "";
    return `${refs.slice(0, MEMBERS_NAMED).join(", ") || "(no model)"}${more}`;
  };
  const rows = listings.map(({ id, models = [] }) => [id, members(models)]);
  return table(["Alias", "Chooses from"], rows);
}
