import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { messageOf } from "../../src/chat/index.ts";
import { ConfigError, type LoadedConfig, loadConfig } from "../../src/config/index.ts";
import { checkEndpoints } from "../../src/endpoints/index.ts";
import { plural, printable } from "../../src/wording/index.ts";
import { advice, type Finding, faultFrom, ok } from "../doctor/finding.ts";
import { checkModels } from "../doctor/models.ts";
import { checkDataFolder, checkLedger, checkRedis } from "../doctor/storage.ts";
import { examine } from "../examine.ts";
import { openDatabase } from "../open-database.ts";
import { print, printJson } from "../output.ts";
import type { ProxyFlags } from "../proxy-api.ts";
import { runningProxy } from "../reach.ts";

/** `deltaproxy doctor` */
export async function doctor(flags: ProxyFlags & { json?: boolean }): Promise<void> {
  const findings = await checkAll(flags);
  const errors = findings.filter(({ level }) => level === "error").length;
  if (errors > 0) process.exitCode = 1;
  if (flags.json) return printJson({ ok: errors === 0, findings });
  const width = Math.max(...findings.map(({ subject }) => subject.length));
  const line = (level: string, subject: string, text: string): string =>
    printable(`${level.padEnd(6)}  ${subject.padEnd(width)}  ${text}`);
  print(
    ...findings.flatMap(({ level, subject, message, fix }) => [
      line(level === "error" ? "ERROR" : level, subject, message),
      ...(fix ? [line("", "", `-> ${fix}`)] : []),
    ]),
    "",
    errors > 0 ? `${plural(errors, "error")} to fix.` : "No errors.",
  );
}

async function checkAll(flags: ProxyFlags): Promise<Finding[]> {
  let loaded: LoadedConfig;
  try {
    loaded = loadConfig({ configFile: flags.config }, checkEndpoints);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.message.split("\n").map((problem) => faultFrom("settings", problem, "Correct that setting."));
  }
  const checks = {
    settings: async () => checkFile(loaded),
    data: async () => checkDataFolder(loaded.config),
    database: () => checkWithDatabase(loaded),
    redis: () => checkRedis(loaded.config),
    proxy: () => checkProxy(flags),
  };
  const results = Object.entries(checks).map(([subject, check]) =>
    check().catch((error: unknown) => [faultFrom(subject, messageOf(error), "Mend that, and run doctor again.")]),
  );
  return (await Promise.all(results)).flat();
}

function checkFile({ file = "" }: LoadedConfig): Finding[] {
  const inUse = ok("settings", existsSync(file) ? file : "the defaults (deltaproxy init writes a file)");
  const here = resolve("deltaproxy.yaml");
  if (here === file || !existsSync(here)) return [inUse];
  const fix = "If you trust it, name it with --config deltaproxy.yaml.";
  return [inUse, advice("settings", "the deltaproxy.yaml in this folder is not read", fix)];
}

/** The endpoints need it too, since it remembers which keys were refused or ran out of credit. */
async function checkWithDatabase(loaded: LoadedConfig): Promise<Finding[]> {
  const { config } = loaded;
  const database = openDatabase(config);
  try {
    return [...(await checkLedger(config, database)), ...checkModels(await examine(loaded, database), config)];
  } finally {
    database.close();
  }
}

async function checkProxy(flags: ProxyFlags): Promise<Finding[]> {
  const api = await runningProxy(flags);
  if (!api) return [ok("proxy", 'not running ("deltaproxy" starts it)')];
  await api.get("/v1/budget");
  return [ok("proxy", `running at ${new URL(api.url).origin}`)];
}
