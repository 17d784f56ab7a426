import type { ChatRequest, Dialect, Target } from "../../chat/index.ts";
import { withPairedCalls } from "./pairing.ts";
import { withPortableParts, withPortableTools } from "./portable.ts";
import { createRestore, type Restore } from "./restore.ts";
import { withoutBillingLine, withSystemAsUser } from "./system.ts";
import { withToolIds } from "./tool-ids.ts";
import { withToolNames } from "./tool-names.ts";
import { withToolsAsText } from "./tool-text.ts";

export { invalidCalls } from "./valid-calls.ts";

interface Adapted {
  readonly request: ChatRequest;
  /** What the target cannot take, and was left out. */
  readonly dropped: string[];
  /** For the one reply to this request. */
  readonly restore: Restore;
}

/**
 * Repairs a history for a model that may not be the one that wrote it.
 *
 * What becomes of a message depends only on the messages before it and on its own tool results, so each turn extends
 * the one before. Whatever needs no repair is handed on as the very same object.
 */
export function adapt(original: ChatRequest, target: Target, backDialect: Dialect): Adapted {
  const { quirks } = target;
  const foreign = original.dialect !== backDialect;
  const dropped = new Set<string>();
  let request = foreign ? withPortableTools(original, lendsSearch(target, backDialect), dropped) : original;
  if (!(backDialect === "anthropic" && quirks.anthropicBetas)) request = withoutBillingLine(request);
  if (!takesSystemInHistory(target, backDialect, foreign)) request = withSystemAsUser(request, dropped);
  request = withPortableParts(request, backDialect, dropped);
  if (request.tools.length === 0 && !takesBareToolHistory(target, backDialect, foreign)) {
    request = withToolsAsText(request);
  }
  if (foreign) request = withPairedCalls(request);
  request = withToolIds(request, quirks, backDialect);
  const named = withToolNames(request, quirks, backDialect);
  return {
    request: named.request,
    dropped: [...dropped],
    restore: createRestore(named.request, quirks, named.originals),
  };
}

/** Only Chat's search is a mere switch. The others leave work in the history, for which a client has no place. */
function lendsSearch({ capabilities }: Target, backDialect: Dialect): boolean {
  return capabilities.has("web_search") && backDialect === "openai-chat";
}

function takesSystemInHistory({ quirks }: Target, backDialect: Dialect, foreign: boolean): boolean {
  // Anthropic takes one only in certain places, which clients of other dialects do not keep to.
  if (backDialect === "anthropic" && foreign) return false;
  return backDialect === "openai-responses" || quirks.systemInHistory === true;
}

/** Whether calls and results may stay in a request that offers no tools, as when an agent asks for a summary. */
function takesBareToolHistory({ capabilities, quirks }: Target, backDialect: Dialect, foreign: boolean): boolean {
  return capabilities.has("tools") && !quirks.toolHistoryNeedsTools && !(backDialect === "anthropic" && foreign);
}
