import { Refusal } from "../../engine/service.ts";
import type { Signer } from "../../engine/signer.ts";
import { invalid } from "../errors.ts";
import { itemsOf } from "./request.ts";
import type { Item, ResponsesBody } from "./schema.ts";

const ID_PREFIXES: Readonly<Record<string, string>> = {
  message: "msg",
  function_call: "fc",
  custom_tool_call: "ctc",
  reasoning: "rs",
};

/** The simulator keeps no responses, so it answers every reference as the service does under `store: false`. */
export function checkResponses(body: ResponsesBody, signer: Signer): void {
  if (body.previous_response_id) {
    const message = `Previous response with id '${body.previous_response_id}' not found.`;
    throw invalid(message, "previous_response_id", "previous_response_not_found");
  }
  const sampling = (["temperature", "top_p"] as const).find((field) => (body[field] ?? 1) !== 1);
  if (sampling && (body.reasoning?.effort ?? "none") !== "none") {
    throw invalid(`Unsupported parameter: '${sampling}' is not supported with this model.`, sampling);
  }
  const items = itemsOf(body);
  items.forEach((item, at) => {
    checkShape(item, `input[${at}]`);
    if (item.type === "reasoning") checkReasoning(item, items[at + 1], signer);
  });
  checkPairs(items);
}

function checkShape(item: Item, where: string): void {
  if (item.type === "item_reference") throw notStored(item.id);
  const prefix = ID_PREFIXES[item.type ?? "message"];
  if (item.id && prefix && !item.id.startsWith(prefix)) {
    throw invalid(`Invalid '${where}.id': '${item.id}'. Expected an ID that begins with '${prefix}'.`, `${where}.id`);
  }
  if ((item.type !== undefined && item.type !== "message") || typeof item.content === "string") return;
  const isOutput = item.role === "assistant";
  const stray = item.content.find(({ type }) => type.startsWith("input_") === isOutput);
  const supported = isOutput ? "'output_text' and 'refusal'" : "'input_text', 'input_image', and 'input_file'";
  if (stray) throw invalid(`Invalid value: '${stray.type}'. Supported values are: ${supported}.`, `${where}.content`);
}

function checkReasoning(item: Extract<Item, { type: "reasoning" }>, next: Item | undefined, signer: Signer): void {
  const { id, encrypted_content: sealed } = item;
  if (!sealed && id) throw notStored(id);
  if (sealed && signer.open(sealed) === undefined) {
    const message = `The encrypted content ${sealed.slice(0, 4)}...${sealed.slice(-4)} could not be verified.`;
    throw invalid(message, undefined, "invalid_encrypted_content");
  }
  if (id && (!next || ("role" in next && next.role !== "assistant"))) {
    throw invalid(`Item '${id}' of type 'reasoning' was provided without its required following item.`, "input");
  }
}

function checkPairs(items: readonly Item[]): void {
  const open = new Map<string, string>();
  for (const item of items) {
    if (item.type === "function_call" || item.type === "custom_tool_call") open.set(item.call_id, item.type);
    if (item.type !== "function_call_output" && item.type !== "custom_tool_call_output") continue;
    if (!open.delete(item.call_id)) {
      throw invalid(`No tool call found for ${item.type.replaceAll("_", " ")} with call_id ${item.call_id}.`, "input");
    }
  }
  for (const [id, type] of open) throw invalid(`No tool output found for ${type.replaceAll("_", " ")} ${id}.`, "input");
}

function notStored(id: unknown): Refusal {
  return new Refusal(
    404,
    `Item with id '${id}' not found. Items are not persisted when \`store\` is set to false. Try again with \`store\` set to true, or remove this item from your input.`,
    { param: "input" },
  );
}
