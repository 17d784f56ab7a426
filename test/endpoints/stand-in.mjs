#!/usr/bin/env node
// Stands in for Claude Code's headless mode. It answers with what it was given, unless the prompt asks for a fault.
import { readdirSync, readFileSync } from "node:fs";

const args = process.argv.slice(2);
const prompt = readFileSync(0, "utf8");
const print = (line) => console.log(JSON.stringify(line));
const say = (text) =>
  print({
    type: "stream_event",
    event: { type: "content_block_delta", index: 0, delta: { type: "text_delta", text } },
  });

print({ type: "system", subtype: "init" });
if (prompt === "hang") {
  say(String(process.pid));
  setInterval(() => {}, 1000);
} else if (prompt === "crash") {
  console.error("out of luck");
  process.exitCode = 3;
} else if (prompt === "logged out") {
  print({ type: "result", subtype: "success", is_error: true, result: "Not logged in. Please run /login" });
} else {
  const system = readFileSync(args[args.indexOf("--system-prompt-file") + 1], "utf8");
  const result = JSON.stringify({
    args,
    prompt,
    system,
    cwd: process.cwd(),
    files: readdirSync("."),
    env: process.env,
  });
  say(result.slice(0, 20));
  say(result.slice(20));
  print({ type: "result", subtype: "success", is_error: false, result, usage: { input_tokens: 11, output_tokens: 7 } });
}
