import { Ollama } from "ollama";

/** A conversation through each official SDK, kept as that SDK's users keep it, behind one shape. */

const SYSTEM = "Be brief.";
const READ = { name: "read", description: "Reads a file" };
const SCHEMA = { type: "object", properties: { path: { type: "string" } }, required: ["path"] };
const FUNCTION = { type: "function", function: { ...READ, parameters: SCHEMA } };

const dataUrl = (image) => `data:image/png;base64,${image}`;
const joined = (items, type, field) => items.flatMap((item) => (item.type === type ? item[field] : [])).join("");
const parsedCall = (call) => ({ name: call.name, arguments: JSON.parse(call.arguments) });

function conversation({ user, results, send }) {
  const history = [];
  const controller = new AbortController();
  const turn = (added, options) => {
    history.push(...added);
    return send(history, options, controller.signal);
  };
  return {
    say: (text, options = {}) => turn([user(text, options.image)], options),
    answer: (texts, options = {}) => turn(results(history, texts), options),
    cancel: () => controller.abort(),
  };
}

const chat = ({ openai }, stream) =>
  conversation({
    user: (text, image) => ({
      role: "user",
      content: image
        ? [
            { type: "text", text },
            { type: "image_url", image_url: { url: dataUrl(image) } },
          ]
        : text,
    }),
    results: (history, texts) =>
      history.at(-1).tool_calls.map(({ id }, index) => ({ role: "tool", tool_call_id: id, content: texts[index] })),
    async send(history, { tools, think }, signal) {
      const messages = [{ role: "system", content: SYSTEM }, ...history];
      const request = { model: "auto", messages, tools: tools && [FUNCTION], reasoning_effort: think && "high" };
      let streamedReasoning = "";
      const { choices, usage } = stream
        ? await openai.chat.completions
            .stream({ ...request, stream_options: { include_usage: true } }, { signal })
            .on("chunk", (chunk) => (streamedReasoning += chunk.choices[0]?.delta.reasoning_content ?? ""))
            .finalChatCompletion()
        : await openai.chat.completions.create(request, { signal });
      const [{ message, finish_reason }] = choices;
      // Like most Chat clients, this one drops the reasoning.
      history.push({ role: "assistant", content: message.content, tool_calls: message.tool_calls });
      return {
        text: message.content ?? "",
        reasoning: streamedReasoning || (message.reasoning_content ?? ""),
        calls: (message.tool_calls ?? []).map((call) => parsedCall(call.function)),
        truncated: finish_reason === "length",
        tokens: [usage.prompt_tokens, usage.completion_tokens],
      };
    },
  });

const responses = ({ openai }, stream) =>
  conversation({
    user: (text, image) => ({
      role: "user",
      content: [{ type: "input_text", text }, ...(image ? [{ type: "input_image", image_url: dataUrl(image) }] : [])],
    }),
    results: (history, texts) =>
      history
        .slice(-texts.length)
        .map(({ call_id }, index) => ({ type: "function_call_output", call_id, output: texts[index] })),
    async send(input, { tools, think }, signal) {
      const request = {
        ...{ model: "auto", instructions: SYSTEM, input, store: false, include: ["reasoning.encrypted_content"] },
        tools: tools && [{ type: "function", ...FUNCTION.function }],
        reasoning: think && { effort: "high", summary: "auto" },
      };
      let response = await openai.responses.create({ ...request, stream }, { signal });
      if (stream) for await (const event of response) response = event.response ?? response;
      signal.throwIfAborted();
      if (response.error) throw new Error(response.error.message);
      const { output, usage, status } = response;
      input.push(...output);
      return {
        text: joined(
          output.flatMap((item) => item.content ?? []),
          "output_text",
          "text",
        ),
        reasoning: joined(
          output.flatMap((item) => item.summary ?? []),
          "summary_text",
          "text",
        ),
        calls: output.filter(({ type }) => type === "function_call").map(parsedCall),
        truncated: status === "incomplete",
        tokens: [usage.input_tokens, usage.output_tokens],
      };
    },
  });

const messages = ({ anthropic }, stream) =>
  conversation({
    user: (text, data) => ({
      role: "user",
      content: data
        ? [
            { type: "text", text },
            { type: "image", source: { type: "base64", media_type: "image/png", data } },
          ]
        : text,
    }),
    results(history, texts) {
      const calls = history.at(-1).content.filter(({ type }) => type === "tool_use");
      return [
        {
          role: "user",
          content: calls.map(({ id }, index) => ({ type: "tool_result", tool_use_id: id, content: texts[index] })),
        },
      ];
    },
    async send(history, { tools, think }, signal) {
      const request = {
        ...{ model: "auto", max_tokens: 8000, system: SYSTEM, messages: history },
        tools: tools && [{ ...READ, input_schema: SCHEMA }],
        thinking: think && { type: "enabled", budget_tokens: 2000 },
      };
      const { content, usage, stop_reason } = await (stream
        ? anthropic.messages.stream(request, { signal }).finalMessage()
        : anthropic.messages.create(request, { signal }));
      history.push({ role: "assistant", content });
      const cached = (usage.cache_read_input_tokens ?? 0) + (usage.cache_creation_input_tokens ?? 0);
      return {
        text: joined(content, "text", "text"),
        reasoning: joined(content, "thinking", "thinking"),
        calls: content.filter(({ type }) => type === "tool_use").map(({ name, input }) => ({ name, arguments: input })),
        truncated: stop_reason === "max_tokens",
        tokens: [usage.input_tokens + cached, usage.output_tokens],
      };
    },
  });

const ollama = ({ url }, stream) =>
  conversation({
    user: (content, image) => ({ role: "user", content, images: image && [image] }),
    results: (_, texts) => texts.map((content) => ({ role: "tool", content })),
    async send(history, { tools, think }, signal) {
      const client = new Ollama({ host: url, fetch: (address, init) => fetch(address, { ...init, signal }) });
      const messages = [{ role: "system", content: SYSTEM }, ...history];
      const answer = await client.chat({ model: "auto", messages, tools: tools && [FUNCTION], think, stream });
      const message = { role: "assistant", content: "", thinking: "", tool_calls: [] };
      let last = answer;
      for await (last of stream ? answer : [answer]) {
        message.content += last.message.content;
        message.thinking += last.message.thinking ?? "";
        message.tool_calls.push(...(last.message.tool_calls ?? []));
      }
      history.push(message);
      return {
        text: message.content,
        reasoning: message.thinking,
        calls: message.tool_calls.map(({ function: call }) => ({ name: call.name, arguments: call.arguments })),
        truncated: last.done_reason === "length",
        tokens: [last.prompt_eval_count, last.eval_count],
      };
    },
  });

export const FRONTS = { "openai-chat": chat, "openai-responses": responses, anthropic: messages, ollama };
