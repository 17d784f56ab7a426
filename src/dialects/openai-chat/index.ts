export { openaiChatBack, openaiChatFront } from "./chat.ts";
export { openaiCompletionsBack, openaiCompletionsFront } from "./completions.ts";
export { openaiEmbeddings } from "./embeddings.ts";
