import { dirname, join, resolve } from "node:path";
import { asObject, isObject } from "../chat/index.ts";
import { readDotenv } from "./dotenv.ts";
import { ConfigError, type Problem } from "./error.ts";
import { expand } from "./expand.ts";
import { defaultConfigFile, defaultDataDir, readText, resolvePath } from "./files.ts";
import { problemsOf } from "./problems.ts";
import { type Config, type ConfigInput, configSchema, type Environment } from "./schema.ts";
import { parseYaml, type YamlFile } from "./yaml-file.ts";

const VARIABLES: Readonly<Record<string, string>> = {
  "server.host": "DELTAPROXY_HOST",
  "server.port": "DELTAPROXY_PORT",
  "server.api_key": "DELTAPROXY_API_KEY",
  data_dir: "DELTAPROXY_DATA_DIR",
  "log.level": "DELTAPROXY_LOG_LEVEL",
  "redis.url": "REDIS_URL",
  "budget.daily_usd": "DAILY_BUDGET_USD",
  "budget.monthly_usd": "MONTHLY_BUDGET_USD",
};

const FLAGS = { "server.host": "host", "server.port": "port", "routing.primary": "primary" } as const;

/** Where the settings come from. Flags override the environment, which overrides the file. */
export interface ConfigSources {
  /** The YAML file. The default is `deltaproxy.yaml` in the XDG config folder, which need not exist. */
  readonly configFile?: string;
  /** Settings to use in place of a file. */
  readonly config?: ConfigInput;
  /** The default is `process.env`. */
  readonly env?: Environment;
  /** A `.env` to read, besides the one next to the file. */
  readonly dotenv?: string;
  readonly host?: string;
  readonly port?: number | string;
  readonly primary?: string;
  /** Read only what a client of the proxy needs, so that a provider key that is not set here is no fault. */
  readonly asClient?: boolean;
}

export interface LoadedConfig {
  readonly config: Config;
  readonly env: Environment;
  /** Where the file is, or would be. Absent when the settings were given as an object. */
  readonly file?: string;
  /** The files that were read, or would have been. */
  readonly inputs: readonly string[];
  /** Where a setting came from: a flag, a variable, `file:line`, or `default`. */
  originOf(path: readonly PropertyKey[]): string;
}

/** Reads and validates the settings. `check` may find more problems, which are reported in the same way. */
export function loadConfig(
  sources: ConfigSources,
  check?: (config: Config, env: Environment) => readonly Problem[],
): LoadedConfig {
  const { file, written, inputs, env } = readSources(sources);
  const base = file ? dirname(file) : process.cwd();
  const overrides = overridesOf(sources, env);
  const placeOf = (path: readonly PropertyKey[]): string =>
    overrides.get(path.join("."))?.origin ?? (written ? `${file}:${written.lineOf(path)}` : "configuration");
  const failure = (problems: readonly Problem[]): ConfigError =>
    new ConfigError(
      problems.map(({ path, message }) => `${placeOf(path)}: ${path.join(".") || "the file"} ${message}`).join("\n"),
    );

  const missing: Problem[] = [];
  const given = written?.value ?? sources.config;
  const { server, data_dir } = asObject(given);
  let value = expand(sources.asClient ? { server, data_dir } : given, { env, base, problems: missing });
  const needed = missing.filter(({ path }) => !overrides.has(path.join(".")));
  if (needed.length > 0) throw failure(needed);
  for (const [key, override] of overrides) value = withValue(value, key.split("."), override.value);

  const { data, error } = configSchema.safeParse(value);
  if (error) throw failure(error.issues.flatMap(problemsOf));
  const config = { ...data, data_dir: resolvePath(data.data_dir ?? defaultDataDir(env), base, env) };
  const problems = check?.(config, env) ?? [];
  if (problems.length > 0) throw failure(problems);
  return { config, env, file, inputs, originOf: (path) => (isSet(value, path) ? placeOf(path) : "default") };
}

interface ReadSources {
  readonly file?: string;
  readonly written?: YamlFile;
  readonly inputs: readonly string[];
  readonly env: Environment;
}

/** The current folder is never searched: a cloned repository must not be able to redirect the user's keys. */
function readSources(sources: ConfigSources): ReadSources {
  const given = Object.fromEntries(Object.entries(sources.env ?? process.env).filter(([, value]) => value));
  const extra = sources.dotenv ? [resolve(sources.dotenv)] : [];
  const outer: Environment = Object.assign({}, ...extra.map(readDotenv), given);
  if (sources.config) return { inputs: extra, env: outer };

  const named = sources.configFile ?? (outer.DELTAPROXY_CONFIG || undefined);
  const file = named ? resolvePath(named, process.cwd(), outer) : defaultConfigFile(outer);
  const text = readText(file);
  if (named && text === undefined) {
    throw new ConfigError(`The configuration file ${file} does not exist. Write one with: deltaproxy init`);
  }
  const dotenv = join(dirname(file), ".env");
  const written = text === undefined ? undefined : parseYaml(file, text);
  return { file, written, inputs: [file, dotenv, ...extra], env: { ...readDotenv(dotenv), ...outer } };
}

function overridesOf(sources: ConfigSources, env: Environment): Map<string, { value: unknown; origin: string }> {
  const overrides = new Map<string, { value: unknown; origin: string }>();
  for (const [key, name] of Object.entries(VARIABLES)) {
    if (env[name]) overrides.set(key, { value: env[name].trim(), origin: name });
  }
  for (const [key, flag] of Object.entries(FLAGS)) {
    if (sources[flag] !== undefined) overrides.set(key, { value: sources[flag], origin: `--${flag}` });
  }
  return overrides;
}

/** A section of the wrong type is left for validation to report. */
function withValue(settings: unknown, [key, ...rest]: readonly string[], value: unknown): unknown {
  if (key === undefined) return value;
  const section = settings ?? {};
  return isObject(section) ? { ...section, [key]: withValue(section[key], rest, value) } : settings;
}

function isSet(settings: unknown, path: readonly PropertyKey[]): boolean {
  return path.reduce((section, key) => asObject(section)[String(key)], settings) !== undefined;
}
