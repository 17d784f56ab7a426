import { copyFileSync, existsSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { messageOf } from "../../src/chat/index.ts";
import { ConfigError, configJsonSchema, defaultConfigFile, loadConfig, resolvePath } from "../../src/config/index.ts";
import { checkEndpoints, type EndpointStatus } from "../../src/endpoints/index.ts";
import { SqliteStore } from "../../src/store/index.ts";
import { plural } from "../../src/wording/index.ts";
import { examine } from "../examine.ts";
import { print, printJson } from "../output.ts";
import { SCHEMA_FILE, starterConfig } from "../starter.ts";
import { table } from "../table.ts";

export interface InitFlags {
  readonly config?: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

/** `deltaproxy init` */
export async function init({ config, force = false, json }: InitFlags): Promise<void> {
  const { env } = process;
  const usual = resolvePath(env.DELTAPROXY_CONFIG || defaultConfigFile(env), process.cwd(), env);
  const file = config ? resolvePath(config, process.cwd(), env) : usual;
  const schema = join(dirname(file), SCHEMA_FILE);
  const backup = existsSync(file) ? `${file}.bak` : undefined;
  if (backup && statSync(file).isDirectory()) {
    throw new ConfigError(`${file} is a folder. Name a file, such as ${join(file, "deltaproxy.yaml")}.`);
  }
  if (backup && !force) throw new ConfigError(`${file} already exists. Edit it, or replace it with --force.`);

  const loaded = loadConfig({ config: {}, dotenv: join(dirname(file), ".env") }, checkEndpoints);
  const store = SqliteStore.open(":memory:");
  const { endpoints } = await examine(loaded, store).finally(() => store.close());
  try {
    mkdirSync(dirname(file), { recursive: true });
    if (backup) copyFileSync(file, backup);
    // People paste keys into it later.
    writeFileSync(file, starterConfig(endpoints, loaded), { flag: force ? "w" : "wx", mode: 0o600 });
    writeFileSync(schema, `${JSON.stringify(configJsonSchema(), null, 2)}\n`);
  } catch (error) {
    throw new ConfigError(`Cannot write ${file}: ${messageOf(error)}. Name another file with --config.`);
  }

  if (json) return printJson({ file, schema, backup, endpoints: endpoints.map(({ name }) => name) });
  const flag = file === usual ? "" : ` --config ${config}`;
  print(
    `Wrote ${file}`,
    `${SCHEMA_FILE} beside it gives editors completion.${backup ? ` The old file is now ${backup}` : ""}`,
    "",
    table(["Endpoint", "From", "Found"], endpoints.map(describe)),
    "",
    `Check it with "deltaproxy doctor${flag}", and start with "deltaproxy${flag}".`,
  );
}

function describe({ name, url, keyVariable, models, warnings }: EndpointStatus): string[] {
  const fault = warnings.find(({ level }) => level === "error" || models.length === 0);
  return [name, keyVariable ?? url, fault?.message ?? plural(models.length, "model")];
}
