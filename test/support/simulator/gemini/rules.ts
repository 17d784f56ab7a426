import type { Signer } from "../engine/signer.ts";
import { can, type Model } from "../models.ts";
import type { Prompt } from "../prompt.ts";
import { invalid, refusals } from "./errors.ts";
import type { Content, GenerateBody } from "./schema.ts";

/** Google's documented stand-in for the signature of a call that another model made. */
const PLACEHOLDER = "skip_thought_signature_validator";

const count = (content: Content | undefined, field: "functionCall" | "functionResponse") =>
  content?.parts.filter((part) => part[field]).length ?? 0;

export function checkContents({ contents }: GenerateBody): void {
  contents.forEach((content, at) => {
    const bare = content.parts.findIndex((part) => Object.values(part).every((value) => value === ""));
    if (bare >= 0) {
      throw invalid(
        `* GenerateContentRequest.contents[${at}].parts[${bare}].data: required oneof field 'data' must have one initialized field`,
      );
    }
    const calls = count(contents[at - 1], "functionCall");
    const responses = count(content, "functionResponse");
    if (calls === 0 && responses > 0) {
      throw invalid("Please ensure that function response turn comes immediately after a function call turn.");
    }
    if (calls !== responses) {
      throw invalid(
        "Please ensure that the number of function response parts is equal to the number of function call parts of the function call turn.",
      );
    }
    if (at === 0 && count(content, "functionCall") > 0) {
      throw invalid(
        "Please ensure that function call turn comes immediately after a user turn or after a function response turn.",
      );
    }
  });
}

/** From Gemini 3, the first call of each step since the user last spoke must carry its signature. */
export function checkSignatures({ contents }: GenerateBody, model: Model, signer: Signer): void {
  const asked = contents.findLastIndex((content) => content.role !== "model" && !count(content, "functionResponse"));
  const demandsSignatures = !/^gemini-[12]/.test(model.id);
  contents.forEach(({ parts }, at) => {
    const signatures = parts.flatMap(({ thoughtSignature }) => thoughtSignature ?? []);
    if (signatures.some((signature) => signature !== PLACEHOLDER && signer.open(signature) === undefined)) {
      throw invalid("Corrupted thought signature.");
    }
    const first = parts.find(({ functionCall }) => functionCall);
    if (!demandsSignatures || at < asked || !first || first.thoughtSignature) return;
    throw invalid(
      `Function call is missing a thought_signature in functionCall parts. This is required for tools to work correctly. Additional data, function call \`default_api:${first.functionCall?.name}\` , position ${at + 1}.`,
    );
  });
}

export function checkSettings({ generationConfig }: GenerateBody, prompt: Prompt, model: Model): void {
  const { thinkingBudget, thinkingLevel } = generationConfig?.thinkingConfig ?? {};
  if (thinkingBudget !== undefined && thinkingLevel !== undefined) {
    throw invalid("You can only set only one of thinking budget and thinking level.");
  }
  if (prompt.thinking && !can(model, "reasoning")) throw invalid("Thinking is not supported by this model.");
  if (prompt.images.length > 0 && !can(model, "vision"))
    throw invalid("Image input modality is not enabled for this model");
  const repeated = prompt.tools.find((name, at) => prompt.tools.indexOf(name) < at);
  if (repeated) throw invalid(`Duplicate function declaration found: ${repeated}`);
  if (prompt.tokens > model.context_window) throw refusals.overflow(prompt.tokens, model.context_window);
}
