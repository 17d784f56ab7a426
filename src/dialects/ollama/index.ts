export { ollamaBack, ollamaFront } from "./chat.ts";
export { ollamaEmbeddings } from "./embeddings.ts";
export { ollamaGenerateBack, ollamaGenerateFront } from "./generate.ts";
