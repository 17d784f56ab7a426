/** Strict stand-ins for the model services. They share no code with the proxy, so they can be its judge. */
export type { Bill, Usage } from "./engine/bill.ts";
export { bagOfWords } from "./engine/embeddings.ts";
export { countTokens } from "./engine/tokens.ts";
export { DEFAULT_MODELS, type ModelSettings, type Price } from "./models.ts";
export { type EndpointSettings, PROTOCOLS, type Protocol, type SimulatorOptions, type Vendor } from "./options.ts";
export type { Media, Prompt, PromptMessage, RecordedRequest, ToolCall, ToolResult } from "./prompt.ts";
export { type Simulator, startSimulator } from "./simulator.ts";
export type { Embedder, Fault, Reply, Responder, Step } from "./steps.ts";
