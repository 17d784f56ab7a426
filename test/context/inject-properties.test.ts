import fc from "fast-check";
import { expect, it } from "vitest";
import type { Message } from "../../src/chat/index.ts";
import { assistant, deriveFiles, file, Rig, user } from "./buffer-rig.ts";
import { code, exchange, read } from "./fold-fixtures.ts";

const PATHS = ["a.ts", "src/b.ts", "src/c d.ts", 'é"<x>.md', "__proto__"];
const AWKWARD = ["", "}", "</project_file>", "<\\/context_delta>", "--- a/a.ts", "@@ -1 +1 @@", "\\ No newline", "$&"];

const path = fc.constantFrom(...PATHS);
const pick = fc.nat(1000);
const step = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({ do: fc.constant("edit"), path, at: pick, cut: fc.nat(3), add: fc.subarray(AWKWARD) }),
  },
  fc.record({ do: fc.constantFrom("create", "delete", "rename"), path, to: path }),
  {
    weight: 5,
    arbitrary: fc.record({
      do: fc.constantFrom("turn", "turn", "read", "retry", "branch", "rewrite", "open"),
      at: pick,
    }),
  },
  fc.record({ do: fc.constant("restart") }),
);

interface Sent {
  messages: Message[];
  prompt: string;
  reply: Message;
}

it("baseline and diffs always give the files as last pushed, and each request extends the one before", async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 40 }), async (steps) => {
      const rig = new Rig({ inject: "full" });
      const files = new Map<string, string>();
      const sent: Sent[] = [];
      const change = (...changes: [string, string | null][]) => {
        for (const [name, text] of changes) text === null ? files.delete(name) : files.set(name, text);
        return rig.push(Object.fromEntries(changes));
      };
      const send = async (messages: Message[], extended = "") => {
        const reply = assistant(`Reply ${sent.length}.`);
        const { prompt } = await rig.send(structuredClone(messages), { reply: reply.parts });
        expect(deriveFiles(prompt)).toEqual(files);
        expect(prompt.slice(0, extended.length)).toBe(extended);
        sent.push({ messages, prompt, reply });
      };
      await change(["a.ts", file(code(30))], ["src/b.ts", file(code(30, "b"))]);
      await send([user("Go.")]);

      for (const [count, each] of steps.entries()) {
        const text = "path" in each ? files.get(each.path) : undefined;
        const from = (each.do === "branch" ? sent[each.at % sent.length] : sent.at(-1)) as Sent;
        const { messages, reply, prompt } = from;
        if (each.do === "restart") rig.restart({ inject: "full", fold: count % 2 === 0 });
        if (each.do === "create") await change([each.path, file(code(20, `n${count % 3}`))]);
        if (each.do === "delete" && text !== undefined) await change([each.path, null]);
        if (each.do === "rename" && text !== undefined) await change([each.path, null], [each.to, text]);
        if (each.do === "edit" && text !== undefined) {
          const lines = text.split("\n");
          await change([each.path, lines.toSpliced(each.at % (lines.length + 1), each.cut, ...each.add).join("\n")]);
        }
        if (each.do === "turn" || each.do === "branch")
          await send([...messages, reply, user(`Turn ${count}.`)], prompt);
        if (each.do === "read") await send([...messages, reply, user("Read it."), ...read(file(code(30)))], prompt);
        if (each.do === "retry") await send(messages, messages.length > 1 ? prompt.slice(0, -1) : "");
        if (each.do === "open") await send([user("Go.")]);
        if (each.do === "rewrite") await send(messages.with(each.at % messages.length, user(`Stub ${count}.`)));
      }
    }),
    { numRuns: 100 },
  );
});

it("an agent that edits and a person who edits: the model hears of the person's edits, and of no others", async () => {
  const edit = fc.record({ byAgent: fc.boolean(), line: fc.nat(59), turn: fc.boolean(), restart: fc.boolean() });
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 12 }), async (edits) => {
      const rig = new Rig();
      const lines = code(60);
      const history = [user("Go."), ...read(file(lines))];
      await rig.push({ "src/auth.ts": file(lines) });
      await rig.send(history);
      let unheard = new Map<number, string>();

      for (const [count, { byAgent, line, turn, restart }] of edits.entries()) {
        // An agent can only quote a line that it knows.
        if (byAgent && unheard.has(line)) continue;
        const [before, after] = [lines[line], `  const ${byAgent ? "agent" : "person"}${count} = ${line};`];
        lines[line] = after;
        await rig.push({ "src/auth.ts": file(lines) });
        if (byAgent)
          history.push(...exchange("edit", { path: "src/auth.ts", old_string: before, new_string: after }, "ok"));
        else unheard.set(line, after);
        if (!turn) continue;
        if (restart) rig.restart();
        history.push(assistant("Next?"), user("Go on."));
        const added = (await rig.send(history)).newest.match(/(?<=^\+) {2}const.*/gm) ?? [];
        expect(added.toSorted()).toEqual([...unheard.values()].sort());
        unheard = new Map();
      }
    }),
    { numRuns: 100 },
  );
});
