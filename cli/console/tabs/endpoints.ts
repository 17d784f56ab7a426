import type { EndpointStatus } from "../../../src/endpoints/index.ts";
import type { EndpointChange, RequestView, SavedPriorities, Status } from "../../../src/server/admin/index.ts";
import { Cursor } from "../cursor.ts";
import type { Binding } from "../keys.ts";
import { Pager } from "../pager.ts";
import type { Tab, Tools } from "../tab.ts";
import { endpointColumns, endpointDetails, isUnsaved } from "../view/endpoint.ts";
import { type Block, BORDER, fixed, panel, share, stack } from "../view/layout.ts";
import { REQUEST_COLUMNS } from "../view/request.ts";
import { list, table } from "../view/table.ts";
import { muted } from "../view/text.ts";
import { NO_MODEL } from "../view/welcome.ts";

/** The height from which the selected endpoint's requests are shown too. */
const TALL = 36;

interface Model {
  readonly cursor: Cursor<EndpointStatus>;
  readonly pager: Pager<EndpointStatus>;
  /** The endpoint whose priority is being edited, as it was when that began. */
  editing?: EndpointStatus;
}

export function endpointsTab(): Tab<never> {
  const cursor = new Cursor<EndpointStatus>({
    idOf: ({ name }) => name,
    textOf: ({ name, url, health, models }) => [name, url, health, ...models.map(({ id }) => id)].join(" "),
  });
  const model: Model = { cursor, pager: new Pager() };
  return {
    title: "Endpoints",
    topics: [],
    extras: ["requests"],
    leave: () => stopEditing(model),
    page({ status, requests }, tools) {
      cursor.show(status.endpoints, tools.filter);
      const { pager } = model;
      const opened = status.endpoints.find(({ name }) => name === pager.item?.name);
      if (opened) return { keys: pager.keys(), body: pager.panel(opened.name, endpointDetails(opened, status.now)) };
      if (model.editing?.name !== cursor.selected?.name) stopEditing(model);
      const keys = [...priorityKeys(model, status, tools), ...cursor.keys(), ...endpointKeys(model, tools)];
      return { keys, filters: !model.editing, body: body(model, status, requests?.requests ?? []) };
    },
  };
}

function body(
  { cursor, editing }: Model,
  { endpoints, now, primary }: Status,
  requests: readonly RequestView[],
): Block {
  const { selected } = cursor;
  const order = muted(primary ? `${primary} is primary, then the lowest priority` : "priority 1 is tried first");
  const rows = panel("Endpoints", list(endpointColumns(now, editing?.name), cursor, NO_MODEL), order);
  if (!selected) return rows;
  const details = panel(selected.name, endpointDetails(selected, now));
  const served = requests.filter(({ model }) => model?.startsWith(`${selected.name}/`));
  const latest = panel("Its latest requests", table(REQUEST_COLUMNS, served, "None yet."));
  return (size) => {
    const height = Math.min(endpoints.length + 1 + BORDER.height, Math.ceil(size.height * 0.6));
    return stack(fixed(height, rows), share(2, details), size.height >= TALL && share(3, latest))(size);
  };
}

function stopEditing(model: Model): void {
  model.editing = undefined;
}

function change(tools: Tools, name: string, wanted: EndpointChange, outcome: string): void {
  tools.act(`endpoints/${encodeURIComponent(name)}`, wanted, () => outcome);
}

function priorityKeys(model: Model, { endpoints }: Status, tools: Tools): Binding[] {
  const { editing, cursor } = model;
  const unsaved = endpoints.some(isUnsaved);
  const set = (priority: number): void =>
    editing && change(tools, editing.name, { priority }, `${editing.name} now has priority ${priority}.`);
  const save = (): void => {
    stopEditing(model);
    tools.act<SavedPriorities>("priorities/save", {}, ({ file, saved }) =>
      saved.length > 0 ? `Saved ${saved.join(", ")} to ${file}` : "There is nothing to save.",
    );
  };
  const revert = (): void => {
    if (editing) set(editing.priority);
    else tools.act("priorities/revert", {}, () => "The priorities are as configured.");
    stopEditing(model);
  };
  return [
    {
      keys: [..."123456789"],
      label: "1-9",
      does: "while editing: set the priority, at once",
      hint: "set priority",
      off: !editing,
      run: (digit) => set(Number(digit)),
    },
    {
      keys: ["enter"],
      label: "Enter",
      does: "edit the priority, or end the edit",
      hint: editing ? "done" : "edit priority",
      off: !cursor.selected,
      run: () => {
        model.editing = editing ? undefined : cursor.selected;
      },
    },
    {
      keys: ["C-s"],
      label: "Ctrl+S",
      does: "save the priorities to the configuration file",
      hint: (unsaved || Boolean(editing)) && "save",
      run: save,
    },
    {
      keys: ["escape"],
      label: "Esc",
      does: "revert this edit, or else all unsaved priorities",
      hint: (unsaved || Boolean(editing)) && "revert",
      off: !editing && tools.filter !== "",
      run: revert,
    },
  ];
}

function endpointKeys({ cursor: { selected }, pager, editing }: Model, tools: Tools): Binding[] {
  if (!selected) return [];
  const { name, enabled } = selected;
  const off = Boolean(editing);
  const toggled = enabled ? `${name} is disabled until a restart, or until you press d again.` : `${name} is enabled.`;
  return [
    {
      keys: ["d"],
      label: "d",
      does: "disable or enable the endpoint",
      hint: enabled ? "disable" : "enable",
      off,
      run: () => change(tools, name, { enabled: !enabled }, toggled),
    },
    {
      keys: ["r"],
      label: "r",
      does: "reset its breaker, and put its keys back in use",
      hint: "reset",
      off,
      run: () => tools.act(`endpoints/${encodeURIComponent(name)}/reset`, {}, () => `The breaker of ${name} is reset.`),
    },
    { keys: ["i"], label: "i", does: "read its details in full", hint: "info", off, run: () => pager.open(selected) },
  ];
}
