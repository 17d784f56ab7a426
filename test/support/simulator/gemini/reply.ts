import { type Answer, argumentsOf, callsOf, type Segment } from "../engine/answer.ts";
import { inputTokens } from "../engine/bill.ts";
import { Refusal, type Writer } from "../engine/service.ts";
import { newId, type Signer } from "../engine/signer.ts";
import { errorBody, refusals } from "./errors.ts";

/** Gemini says `STOP` after a function call too. */
const FINISHES = { end: "STOP", tool: "STOP", length: "MAX_TOKENS", refusal: "SAFETY" };

export interface ReplyStyle {
  readonly model: string;
  readonly includeThoughts: boolean;
  readonly signer: Signer;
}

const event = (data: unknown) => `data: ${JSON.stringify(data)}\r\n\r\n`;

export function writer({ model, includeThoughts, signer }: ReplyStyle): Writer {
  const responseId = newId("");
  const response = (parts: object[], ending?: Answer) => ({
    candidates: [{ content: { role: "model", parts }, finishReason: ending && FINISHES[ending.stop], index: 0 }],
    usageMetadata: ending && usageOf(ending),
    modelVersion: model,
    responseId,
  });
  const partsOf = (answer: Answer, segment: Segment, text: string): object[] => {
    if (segment.kind !== "call") {
      if (segment.kind === "text") return [{ text }];
      return includeThoughts ? [{ text, thought: true }] : [];
    }
    // Of parallel calls, only the first is signed.
    const thoughtSignature = segment === callsOf(answer)[0] ? signer.seal(responseId) : undefined;
    const { id, name } = segment;
    return [{ functionCall: { id: id || undefined, name, args: argumentsOf(segment) }, thoughtSignature }];
  };
  return {
    whole: (answer) =>
      response(
        answer.segments.flatMap((segment) => partsOf(answer, segment, segment.text)),
        answer,
      ),
    stream: (answer) => ({
      opening: "",
      chunks: answer.segments
        .flatMap((segment) => segment.pieces.map((piece) => partsOf(answer, segment, piece)))
        .map((parts) => (parts.length > 0 ? event(response(parts)) : "")),
      closing: event(response([{ text: "" }], answer)),
    }),
    errorEvent: (message) => event(errorBody(message ? new Refusal(503, message) : refusals.status(503))),
  };
}

/** Thoughts are counted apart from the answer, and counts of zero are left out. */
function usageOf({ usage, reportsUsage }: Answer): object | undefined {
  if (!reportsUsage) return undefined;
  return {
    promptTokenCount: inputTokens(usage),
    cachedContentTokenCount: usage.cacheRead || undefined,
    candidatesTokenCount: usage.output - usage.reasoning || undefined,
    thoughtsTokenCount: usage.reasoning || undefined,
    totalTokenCount: inputTokens(usage) + usage.output,
  };
}
