import { type Part, resultPart, type Transcript, type Turn, textPart } from "../engine/transcript.ts";
import type { ContentPart, GenerateBody } from "./schema.ts";

export function transcribe(body: GenerateBody, model: string, stream: boolean): Transcript {
  const { systemInstruction, contents, tools = [], generationConfig: config } = body;
  const system: Turn[] = systemInstruction ? [{ role: "system", parts: systemInstruction.parts.flatMap(partOf) }] : [];
  const turns = contents.map(
    ({ role, parts }): Turn => ({ role: role === "model" ? "assistant" : "user", parts: parts.flatMap(partOf) }),
  );
  return {
    model,
    stream,
    maxTokens: config?.maxOutputTokens,
    thinking: config?.thinkingConfig && config.thinkingConfig.thinkingBudget !== 0,
    tools: tools
      .flatMap((tool) => tool.functionDeclarations ?? [])
      .map(({ name, ...definition }) => ({ name, definition })),
    turns: [...system, ...turns],
  };
}

function partOf({ text, thought, functionCall, functionResponse, inlineData, fileData }: ContentPart): Part[] {
  if (functionCall) {
    const { id, name, args = {} } = functionCall;
    return [{ kind: "call", call: { id, name, arguments: args } }];
  }
  if (functionResponse) {
    const { id, response, parts = [] } = functionResponse;
    return [resultPart(id, [...textPart(outputOf(response)), ...parts.flatMap(partOf)], "error" in response)];
  }
  const mediaType = (inlineData ?? fileData)?.mimeType;
  const kind = mediaType === undefined || mediaType.startsWith("image/") ? "image" : "document";
  if (inlineData) return [{ kind, media: { mediaType, data: inlineData.data } }];
  if (fileData) return [{ kind, media: { url: fileData.fileUri } }];
  return textPart(text, thought ? "reasoning" : "text");
}

/** A response must be an object, so plain text comes wrapped, as in `{output: text}`. */
function outputOf(response: Record<string, unknown>): string {
  const [only, ...others] = Object.values(response);
  return typeof only === "string" && others.length === 0 ? only : JSON.stringify(response);
}
