/**
 * Sends recorded agent runs through a real proxy, call by call, to each strict simulated back end. Every call must be
 * served, and must extend the one before. Usage: npm run test:traces -- TRACES_DIR
 */

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { table } from "../cli/table.ts";
import { createProxy } from "../src/index.ts";
import { proxyClient } from "../test/support/proxy-client.ts";
import { PROTOCOLS, type Protocol, startSimulator } from "../test/support/simulator/index.ts";
import { callsOf, readTraces, type Trace, toolsOf } from "./trace-files.ts";

async function replay(traces: readonly Trace[], protocol: Protocol, data_dir: string) {
  const upstream = await startSimulator({ protocol, models: { model: { context_window: 1e6 } }, record: false });
  const config = { data_dir, endpoints: { only: upstream.endpoint() }, budget: { daily_usd: 1e4, monthly_usd: 1e4 } };
  const proxy = await createProxy({ config, port: 0, env: {} });
  const client = proxyClient(proxy.url, proxy.key);
  const tally = { calls: 0, errors: 0, breaks: 0, saved: 0 };
  for (const trace of traces) {
    const tools = toolsOf(trace);
    let before = "";
    for (const messages of callsOf(trace)) {
      const { status, text, headers } = await client.post("/v1/chat/completions", { messages, tools, stream: true });
      tally.calls++;
      if (status !== 200 || !text.endsWith("[DONE]\n\n")) {
        tally.errors++;
        console.error(`${trace.name}, ${messages.length} messages, on ${protocol}: ${text.slice(-300)}`);
        continue;
      }
      if (!upstream.last.prompt.text.startsWith(before)) tally.breaks++;
      before = upstream.last.prompt.text;
      tally.saved += Number(headers.get("x-proxy-saved-tokens"));
    }
  }
  await proxy.close();
  await upstream.close();
  return tally;
}

const [dir] = process.argv.slice(2);
if (!dir) throw new Error("Name the folder of traces: npm run test:traces -- TRACES_DIR");
const traces = readTraces(dir);
const scratch = mkdtempSync(join(tmpdir(), "deltaproxy-traces-"));
const rows: (string | number)[][] = [];
for (const protocol of PROTOCOLS) {
  const { calls, errors, breaks, saved } = await replay(traces, protocol, join(scratch, protocol));
  rows.push([protocol, traces.length, calls, errors, breaks, saved]);
  if (errors + breaks > 0) process.exitCode = 1;
}
rmSync(scratch, { recursive: true });
console.log(table(["back end", "runs", "calls", "errors", "prefix breaks", "tokens folded"], rows));
