import { expect } from "vitest";
import type { startProxy } from "../support/proxy.ts";

export type TestProxy = Awaited<ReturnType<typeof startProxy>>;

export const ROOMY = { budget: { daily_usd: 1e9, monthly_usd: 1e9 }, routing: { retries: 0 } };
export const UNCACHED = { "cache-control": "no-store" };

/** The reply ends, and shows no fault of our own. Nor does the log, where fallback would have hidden one. */
export async function sendSoundly(proxy: TestProxy, path: string, body: unknown, headers = {}): Promise<number> {
  const { status, text } = await proxy.post(`/k/${proxy.key}${path}`, body, { ...UNCACHED, ...headers });
  const faults = proxy.logs.splice(0).filter((line) => /"internal"|unexpected fault|injection failed/.test(line));
  expect({ faults, failed: /deltaproxy failed.*/.exec(text)?.[0] }).toEqual({ faults: [] });
  expect(status).not.toBe(500);
  return status;
}

export async function expectSettled(proxy: Pick<TestProxy, "get">): Promise<void> {
  await expect.poll(async () => (await proxy.get("/v1/budget")).json.daily.held_usd).toBe(0);
  expect((await proxy.get("/v1/budget")).json.daily.spent_usd).toBeGreaterThanOrEqual(0);
}
