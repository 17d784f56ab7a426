import { isDeepStrictEqual } from "node:util";
import { TIERS } from "../../chat/index.ts";
import type { Settings } from "../settings/resolve.ts";
import type { Model } from "../types.ts";
import { describeModel } from "./describe.ts";
import { familyOf } from "./families.ts";
import type { Listed } from "./types.ts";

/** The most models that are put to use without being named. */
const MAX_DISCOVERED = 200;
/** A list may give only the dated name of a model that is also known without the date. */
const DATE_OR_LATEST = /(-\d{8}|-\d{4}-\d\d-\d\d|:latest)$/;

/** The models in use at one endpoint, and what its own list last said. */
export class Catalog {
  models: readonly Model[] = [];
  /** Absent until the endpoint has given a list. */
  listed?: readonly Listed[];
  readonly #settings: Settings;
  #byName = new Map<string, Listed>();
  /** What was chosen from a cloud endpoint's first list. Later lists add nothing. */
  #chosen?: readonly string[];

  constructor(settings: Settings, listed?: readonly Listed[]) {
    this.#settings = settings;
    this.update(listed);
  }

  /** The list's entry for a model. */
  entry(id: string): Listed | undefined {
    return this.#byName.get(id);
  }

  /** The models in use that the list lacks. An empty list from a cloud endpoint says nothing. */
  retired(): string[] {
    const telling = this.listed && (this.listed.length > 0 || this.#settings.protocol === "ollama");
    return telling ? this.models.map(({ id }) => id).filter((id) => !this.entry(id)) : [];
  }

  /** Takes a new list, and tells whether the models changed. Those that did not stay the same objects. */
  update(listed: readonly Listed[] | undefined): boolean {
    this.listed = listed;
    const entries = listed ?? [];
    this.#byName = new Map([
      ...entries.map((entry) => [entry.id.replace(DATE_OR_LATEST, ""), entry] as const),
      ...entries.map((entry) => [entry.id, entry] as const),
    ]);
    const before = new Map(this.models.map((model) => [model.id, model]));
    const models = this.#ids(entries).map((id) => {
      const model = describeModel(id, this.#settings, this.entry(id));
      const known = before.get(id);
      return known && isDeepStrictEqual(known, model) ? known : model;
    });
    const changed = models.length !== before.size || models.some((model, index) => model !== this.models[index]);
    if (changed) this.models = models;
    return changed;
  }

  #ids(entries: readonly Listed[]): readonly string[] {
    const { written, defaultModels, endpoint, selfHosted } = this.#settings;
    if (written.models) return Object.keys(written.models);
    const usable = [...new Set(entries.filter(({ capabilities }) => capabilities?.length !== 0).map(({ id }) => id))];
    // To pull a model onto one's own server is to ask for it.
    if (endpoint.local || selfHosted) return usable.slice(0, MAX_DISCOVERED);
    if (usable.length > 0) this.#chosen ??= this.#choose(usable);
    return this.#chosen ?? defaultModels ?? [];
  }

  /** The preset's models that are still offered; failing those, the first listed for each tier. */
  #choose(usable: readonly string[]): readonly string[] {
    const { defaultModels } = this.#settings;
    if (!defaultModels) return usable.slice(0, MAX_DISCOVERED);
    const offered = defaultModels.filter((id) => this.entry(id));
    if (defaultModels.length === 0 || offered.some(familyOf)) return offered;
    const byTier = TIERS.flatMap((tier) => usable.find((id) => familyOf(id)?.tier === tier) ?? []);
    return [...new Set([...(byTier.length > 0 ? byTier : usable.slice(0, TIERS.length)), ...offered])];
  }
}
