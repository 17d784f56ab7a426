import { isArray, isObject, type Json, type JsonObject, reuse } from "../../chat/index.ts";

/** With the comma that comes before all but the first element. */
const elementBytes = reuse((element: JsonObject) => Buffer.from(`,${JSON.stringify(element)}`));

/** The same bytes as `JSON.stringify`, but a message or tool that was sent before is only copied. */
export function serialise(body: JsonObject): Buffer {
  const parts: Buffer[] = [];
  let text = "{";
  let separator = "";
  for (const [name, value] of Object.entries(body)) {
    if (value === undefined) continue;
    text += `${separator}${JSON.stringify(name)}:`;
    separator = ",";
    if (!isObjectList(value)) {
      text += JSON.stringify(value);
      continue;
    }
    parts.push(Buffer.from(`${text}[`));
    value.forEach((element, index) => {
      parts.push(index === 0 ? elementBytes(element).subarray(1) : elementBytes(element));
    });
    text = "]";
  }
  parts.push(Buffer.from(`${text}}`));
  return Buffer.concat(parts);
}

function isObjectList(value: Json): value is readonly JsonObject[] {
  return isArray(value) && value.every(isObject);
}
