import { ProxyError } from "../chat/index.ts";
import type { Key } from "./admission/key.ts";
import type { Settings } from "./settings/resolve.ts";
import { redact } from "./transport/credentials.ts";
import type { Exchange, Transport } from "./transport/types.ts";
import type { Lease, Outcome } from "./types.ts";

/** Many services that serve well cannot count tokens, so how that goes says nothing of their health. */
const NOT_INFERENCE = /(count_tokens|countTokens|input_tokens)(\?|$)/;

/** A lease on one key. `onRelease` runs once, and gets the outcome only if a model was called. */
export function openLease(
  settings: Settings,
  transport: Transport,
  key: Key,
  issuer: string,
  onRelease: (outcome: Outcome | undefined) => void,
): Lease {
  const hide = (text: string): string => redact(text, settings, key.secret);
  let exchange: Exchange | undefined;
  let inferred = false;
  let released = false;
  return {
    keyId: key.id,
    issuer,
    redact: hide,
    async send(call) {
      exchange?.cancel();
      exchange = transport.send(call, key.secret);
      inferred ||= !NOT_INFERENCE.test(call.path);
      return exchange.reply;
    },
    release(outcome) {
      if (released) return;
      released = true;
      // After a good reply the caller may still be reading its last bytes, which saves the connection.
      if (outcome.error) exchange?.cancel();
      // The message is kept, for the console and in the store.
      const { error } = outcome;
      const kept = error
        ? { ...outcome, error: new ProxyError(error.kind, hide(error.message), error.details) }
        : outcome;
      onRelease(inferred ? kept : undefined);
    },
  };
}
