import { ratesOf } from "../../src/budget/index.ts";
import { isTier } from "../../src/chat/index.ts";
import { type Config, suggest } from "../../src/config/index.ts";
import type { EndpointStatus, Model } from "../../src/endpoints/index.ts";
import { isAlias, namedModels } from "../../src/routing/index.ts";
import { plural } from "../../src/wording/index.ts";
import type { Examined } from "../examine.ts";
import { usd } from "../format.ts";
import { advice, type Finding, fault, ok } from "./finding.ts";

/** The endpoints, their keys, windows and prices, and the model names in the settings. */
export function checkModels({ endpoints, models }: Examined, config: Config): Finding[] {
  return [
    ...endpoints.flatMap(checkEndpoint),
    ...checkAnyUsable(endpoints),
    ...checkPrices(models),
    ...checkNames(models, config),
  ];
}

function checkEndpoint({ name, url, health, models, keys, warnings, lastError }: EndpointStatus): Finding[] {
  if (health === "disabled") return [ok(name, "disabled")];
  const findings = warnings.map(({ level, message, fix }) => ({ level, subject: name, message, fix }));
  if (health === "down" || warnings.some(({ level }) => level === "error")) return findings;
  if (health === "unknown") {
    const message = lastError?.message ?? `${url} did not answer in time`;
    return [fault(name, message, `Check the server, and endpoints.${name}.url.`), ...findings];
  }
  const keyCount = keys.length > 1 ? ` and ${keys.length} keys` : "";
  return [ok(name, `${url} answers, with ${plural(models.length, "model")}${keyCount}`), ...findings];
}

function checkAnyUsable(endpoints: readonly EndpointStatus[]): Finding[] {
  const models = endpoints.flatMap((endpoint) => endpoint.models);
  if (models.some(({ capabilities, obstacle }) => capabilities.includes("chat") && !obstacle)) return [];
  const fix = endpoints.some(({ discovered }) => discovered)
    ? "Start Ollama and pull a model, or set a provider's key such as ANTHROPIC_API_KEY."
    : "Mend an endpoint, or add one under endpoints.";
  return [fault("models", "no model can take a chat request", fix)];
}

function checkPrices(models: readonly Model[]): Finding[] {
  const unpriced = models.filter((model) => ratesOf(model).source === "assumed");
  const [first] = unpriced;
  if (!first) return models.length > 0 ? [ok("prices", "every model is priced, or free")] : [];
  const { input, output } = ratesOf(first);
  const which = unpriced.length > 1 ? `${first.ref} and ${unpriced.length - 1} more have` : `${first.ref} has`;
  return [
    advice(
      "prices",
      `${which} no known price, so a million tokens count as ${usd(input)} in and ${usd(output)} out`,
      `Set endpoints.${first.endpoint.name}.models.${first.id}.price. "deltaproxy models" marks each such model.`,
    ),
  ];
}

function checkNames(models: readonly Model[], config: Config): Finding[] {
  if (models.length === 0) return [];
  const { aliases, routing, cache } = config;
  const named = [
    ...Object.entries(aliases).flatMap(([alias, chain]) => chain.map((name) => [`aliases.${alias}`, name])),
    ...routing.rules.map(({ model }, index) => [`routing.rules.${index}.model`, model]),
    ["routing.judge.model", routing.judge.model],
    ["cache.embedding_model", cache.embedding_model],
  ];
  const refs = models.map(({ ref }) => ref);
  const isKnown = (name: string): boolean =>
    name === "auto" || isTier(name) || isAlias(name, config) || namedModels(name, models).length > 0;
  return named.flatMap(([setting, name]) =>
    name === undefined || isKnown(name)
      ? []
      : fault("settings", `${setting} names "${name}", which no endpoint has`, suggest(name, refs)),
  );
}
