import { isDeepStrictEqual } from "node:util";
import { asObject, type JsonObject, messageOf, ProxyError } from "../chat/index.ts";
import { rewriteFile } from "./save-file.ts";
import { withEndpoints, withPriority } from "./save-yaml.ts";
import { parseYaml } from "./yaml-file.ts";

export interface PriorityChange {
  readonly name: string;
  /** What the file said when it was last read. */
  readonly from: number | undefined;
  readonly to: number;
}

/**
 * Writes priorities into the file as it is now, so other edits stay. A file that names any endpoint turns discovery
 * off, so the providers that were `discovered` are all written too. Throws `conflict`, and then nothing has changed.
 */
export function savePriorities(file: string, changes: readonly PriorityChange[], discovered?: readonly string[]): void {
  try {
    rewriteFile(file, (text) => {
      const before = settingsIn(file, text);
      if (discovered && before.endpoints !== undefined) throw editedMeanwhile("endpoints were added");
      const listed = discovered ? withEndpoints(text, discovered) : text;
      return changes.reduce((edited, change) => applied(file, edited, change), listed);
    });
  } catch (error) {
    const byHand = changes.map(({ name, to }) => `endpoints.${name}.priority: ${to}`).join(", ");
    throw new ProxyError("conflict", `Not saved to ${file}: ${messageOf(error)} In force until a restart: ${byHand}`);
  }
}

function applied(file: string, text: string, { name, from, to }: PriorityChange): string {
  const before = settingsIn(file, text);
  const endpoints = asObject(before.endpoints);
  if (!Object.hasOwn(endpoints, name)) throw editedMeanwhile(`${name} was removed`);
  const entry = asObject(endpoints[name]);
  const written = entry.priority === undefined ? undefined : String(entry.priority);
  if (written?.includes("${")) throw new Error(`the priority of ${name} is ${written}. Change it where that is set.`);
  if (written && Number(written) === to) return text;
  if ((written && Number(written)) !== from) throw editedMeanwhile(`the priority of ${name} was changed`);

  const edited = withPriority(text, name, to);
  const wanted = { ...before, endpoints: { ...endpoints, [name]: { ...entry, priority: to } } };
  if (isDeepStrictEqual(settingsIn(file, edited), wanted)) return edited;
  throw new Error(`${name} shares its settings through a YAML anchor, so more than it would change. Edit it by hand.`);
}

function settingsIn(file: string, text: string): JsonObject {
  return asObject(parseYaml(file, text.replace(/\r\n?/g, "\n")).value);
}

function editedMeanwhile(what: string): Error {
  return new Error(`${what} there meanwhile. Look at the file, then set the priority again.`);
}
