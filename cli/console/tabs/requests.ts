import type { RequestView } from "../../../src/server/admin/index.ts";
import { Cursor } from "../cursor.ts";
import type { Binding } from "../keys.ts";
import { Pager } from "../pager.ts";
import type { Tab, Tools } from "../tab.ts";
import { type Block, fixed, panel, share, stack } from "../view/layout.ts";
import { NO_REQUESTS, REQUEST_COLUMNS, requestDetails } from "../view/request.ts";
import { list } from "../view/table.ts";
import { muted } from "../view/text.ts";

/** The height from which the selected request is shown under the list. */
const TALL = 36;
const PREVIEW_ROWS = 16;

export function requestsTab(): Tab<"requests"> {
  const pager = new Pager<RequestView>();
  const cursor = new Cursor<RequestView>({
    follows: "first",
    idOf: ({ id }) => id,
    textOf: ({ id, outcome, agent, key, tier, model, requested, conversation, error }) =>
      [id, outcome, agent, key, tier, model ?? requested, conversation, error].join(" "),
  });
  return {
    title: "Requests",
    topics: ["requests"],
    page({ requests: { requests } }, tools) {
      cursor.show(requests, tools.filter);
      // It stays open as it last was, once newer requests have pushed it off the list.
      pager.item &&= requests.find(({ id }) => id === pager.item?.id) ?? pager.item;
      if (pager.item) {
        const body = pager.panel("Request", requestDetails(pager.item));
        return { body, keys: [...pager.keys(), cancelKey(pager.item, tools)] };
      }
      const { selected } = cursor;
      const rows = panel("Requests", list(REQUEST_COLUMNS, cursor, NO_REQUESTS), muted(cursor.position));
      const preview = selected && fixed(PREVIEW_ROWS, panel("Request", requestDetails(selected)));
      const body: Block = (size) => stack(share(1, rows), size.height >= TALL && (preview ?? false))(size);
      const open = pager.opener(selected, "show its routing, attempts, tokens and cost");
      return { body, filters: true, keys: [...cursor.keys(), open, cancelKey(selected, tools)] };
    },
  };
}

/** It asks, because the list may have moved just before the key was pressed. */
function cancelKey(request: RequestView | undefined, tools: Tools): Binding {
  const cancel = ({ id, agent, model }: RequestView): void =>
    tools.confirm(`Cancel the request from ${agent}${model ? ` to ${model}` : ""}?`, () =>
      tools.act(`requests/${id}/cancel`, {}, () => "The request is cancelled."),
    );
  return {
    keys: ["x"],
    label: "x",
    does: "cancel a request that is in flight",
    hint: "cancel",
    off: request?.outcome !== "live",
    run: () => request && cancel(request),
  };
}
