import { RULES } from "./patterns.ts";
import { redactPrivateKeys } from "./private-keys.ts";

const MARK = "[REDACTED]";

/** The text with each key, token and password replaced by `[REDACTED]`. Every line stays where it was. */
export function redactSecrets(text: string): string {
  let result = redactPrivateKeys(text, MARK);
  for (const { pattern, isSecret } of RULES) {
    result = result.replace(pattern, (all: string, lead: string, value: string) =>
      isSecret(value, lead) ? lead + MARK : all,
    );
  }
  return result;
}

/** Whether `redactSecrets` would change the text. */
export function hasSecret(text: string): boolean {
  return redactSecrets(text) !== text;
}
