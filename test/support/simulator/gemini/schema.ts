import * as z from "zod";
import { unchecked } from "../engine/validate.ts";

const anything = z.unknown().optional();
const struct = z.record(z.string(), z.unknown(), "(type.googleapis.com/google.protobuf.Struct)");

/** The subset of OpenAPI that `parameters` and `responseSchema` take. */
const openApi: z.ZodType = z.lazy(() =>
  z
    .strictObject({
      type: z
        .string("Proto field is not repeating, cannot start list.")
        .regex(/^(string|number|integer|boolean|array|object|null)$/i)
        .optional(),
      enum: z.array(z.string("(TYPE_STRING)")).optional(),
      properties: z.record(z.string(), openApi).optional(),
      required: z.array(z.string()).optional(),
      items: openApi.optional(),
      anyOf: z.array(openApi).optional(),
      ...unchecked("title description format nullable default example pattern propertyOrdering minimum maximum"),
      ...unchecked("minItems maxItems minLength maxLength minProperties maxProperties"),
    })
    .refine(({ type, items }) => items || type?.toLowerCase() !== "array", { path: ["items"] })
    .refine(({ required = [], properties = {} }) => required.every((name) => Object.hasOwn(properties, name)), {
      path: ["required"],
      error: "property is not defined",
    }),
);

const name = z.string().regex(/^[a-zA-Z_][\w.:-]{0,63}$/, "Invalid function name.");

const media = {
  inlineData: z.strictObject({ mimeType: z.string(), data: z.string(), displayName: anything }).optional(),
  fileData: z.strictObject({ mimeType: z.string().optional(), fileUri: z.string(), displayName: anything }).optional(),
};

const part = z.strictObject({
  text: z.string().optional(),
  thought: z.boolean().optional(),
  thoughtSignature: z.string().optional(),
  functionCall: z.strictObject({ id: z.string().optional(), name, args: struct.optional() }).optional(),
  functionResponse: z
    .strictObject({
      id: z.string().optional(),
      name,
      response: struct,
      parts: z.array(z.strictObject(media)).optional(),
    })
    .optional(),
  mediaResolution: anything,
  ...media,
});

const parts = z.array(part).min(1, "contents.parts must not be empty.");
const content = z.strictObject({
  role: z.enum(["user", "model"], "Please use a valid role: user, model.").optional(),
  parts,
});

const declaration = z.strictObject({
  name,
  parameters: openApi.optional(),
  parametersJsonSchema: struct.optional(),
  ...unchecked("description response responseJsonSchema behavior"),
});

const generationConfig = z.strictObject({
  maxOutputTokens: z.int().positive().optional(),
  stopSequences: z.array(z.string()).max(5).optional(),
  temperature: z.number().min(0).max(2).optional(),
  responseSchema: openApi.optional(),
  thinkingConfig: z
    .strictObject({
      includeThoughts: z.boolean().optional(),
      thinkingBudget: z.int().optional(),
      thinkingLevel: z
        .string()
        .regex(/^(minimal|low|medium|high)$/i)
        .optional(),
    })
    .optional(),
  ...unchecked("topP topK seed candidateCount presencePenalty frequencyPenalty responseMimeType responseJsonSchema"),
  ...unchecked("responseModalities responseLogprobs logprobs mediaResolution"),
});

export const generateSchema = z.strictObject({
  contents: z.array(content).min(1, "contents is not specified"),
  systemInstruction: z.strictObject({ role: anything, parts }).optional(),
  tools: z
    .array(
      z.strictObject({
        functionDeclarations: z.array(declaration).optional(),
        ...unchecked("googleSearch urlContext codeExecution"),
      }),
    )
    .optional(),
  toolConfig: z
    .looseObject({ functionCallingConfig: z.strictObject(unchecked("mode allowedFunctionNames")).optional() })
    .optional(),
  generationConfig: generationConfig.optional(),
  ...unchecked("model safetySettings cachedContent"),
});

export type GenerateBody = z.infer<typeof generateSchema>;
export type Content = z.infer<typeof content>;
export type ContentPart = z.infer<typeof part>;
