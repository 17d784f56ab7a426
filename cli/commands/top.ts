import { ConfigError } from "../../src/config/index.ts";
import { canShowConsole, outliveTerminal } from "../console/tty.ts";
import { type ProxyFlags, proxyApi } from "../proxy-api.ts";

/** `deltaproxy top` */
export async function top(flags: ProxyFlags): Promise<void> {
  if (!canShowConsole()) {
    throw new ConfigError('The console needs a terminal. For a script, use "deltaproxy usage --json".');
  }
  outliveTerminal();
  const api = proxyApi(flags);
  // A wrong address or key is told at once. Only a proxy that has answered is waited for.
  await api.get("/admin/status");
  const { runConsole } = await import("../console/index.ts");
  await runConsole(api, { quitting: "quit, and leave the proxy running" });
}
