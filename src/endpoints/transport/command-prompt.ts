import { asArray, asObject, asString, type Json, type JsonObject, ProxyError } from "../../chat/index.ts";

const USUAL_SYSTEM = "You are a helpful assistant.";
const TRANSCRIPT_NOTE = "Write the assistant's next message in this conversation, without the tags.";

/** A Messages body as the two texts that the program takes. It takes one prompt, so a history becomes a transcript. */
export function promptOf(body: JsonObject): { system: string; prompt: string } {
  const system = textOf(body.system) || USUAL_SYSTEM;
  const turns = asArray(body.messages).map((message) => {
    const { role, content } = asObject(message);
    return { role: role === "assistant" ? role : "user", text: textOf(content) };
  });
  const [first] = turns;
  // A prompt that begins with a slash or a bang would be taken for one of the program's own commands.
  if (first && turns.length === 1 && !/^\s*[/!]/.test(first.text)) return { system, prompt: first.text };
  const transcript = turns.map(({ role, text }) => `<${role}>\n${text}\n</${role}>`);
  return { system, prompt: [TRANSCRIPT_NOTE, ...transcript].join("\n\n") };
}

function textOf(content: Json | undefined): string {
  return (
    asString(content) ??
    asArray(content)
      .flatMap((block) => blockText(asObject(block)))
      .join("\n\n")
  );
}

function blockText(block: JsonObject): string[] {
  switch (block.type) {
    case "text":
      return [asString(block.text) ?? ""];
    case "thinking":
    case "redacted_thinking":
      return [];
    case "tool_use":
      return [`[called ${block.name} with ${JSON.stringify(block.input)}]`];
    case "tool_result":
      return [`[the result]\n${textOf(block.content)}`];
    default:
      throw new ProxyError(
        "invalid_request",
        `A command endpoint takes only text, not ${block.type}. Use another model.`,
      );
  }
}
