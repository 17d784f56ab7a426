import type { Stage } from "./stage.ts";

const tool = (name: string, ...fields: string[]) => ({
  type: "function",
  function: {
    name,
    parameters: { type: "object", properties: Object.fromEntries(fields.map((field) => [field, { type: "string" }])) },
  },
});
const TOOLS = [tool("read", "path"), tool("edit", "path", "before", "after")];

/** The least that a coding agent is: a history, two tools and a loop. */
export function agent(stage: Stage, name: string, tier?: string) {
  const messages: object[] = [{ role: "system", content: "You are a coding agent." }];
  const headers = { "user-agent": name, ...(tier && { "x-task-tier": tier }) };

  async function run({ name, arguments: text }: { name: string; arguments: string }): Promise<string> {
    const { path, before, after } = JSON.parse(text);
    if (name === "read") return stage.read(path);
    await stage.edit(path, before, after);
    return `Edited ${path}.`;
  }

  /** Works until the model stops calling tools, and gives the last reply. */
  return async (content: string) => {
    messages.push({ role: "user", content });
    for (;;) {
      const reply = await stage.client.post("/v1/chat/completions", { messages, tools: TOOLS }, headers);
      if (reply.status !== 200) throw new Error(reply.json.error.message);
      const { message } = reply.json.choices[0];
      messages.push(message);
      if (!message.tool_calls) return reply;
      for (const call of message.tool_calls) {
        messages.push({ role: "tool", tool_call_id: call.id, content: await run(call.function) });
      }
    }
  };
}

/** A scripted model's step. */
export function calls(name: string, fields: object) {
  return { toolCalls: [{ name, arguments: fields }] };
}
