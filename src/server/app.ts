import { Budget } from "../budget/index.ts";
import { ReplyCache } from "../cache/index.ts";
import { type Log, messageOf } from "../chat/index.ts";
import { type Config, type ConfigSources, ensureMasterKey, type LoadedConfig, loadConfig } from "../config/index.ts";
import { ContextBuffer, Projects } from "../context/index.ts";
import { checkEndpoints, Fleet } from "../endpoints/index.ts";
import { Activity, Seals, type Services } from "../pipeline/index.ts";
import { openState, type State, type Store } from "../store/index.ts";
import { Access, Gate } from "./access/index.ts";
import { TrafficMeter } from "./admin/index.ts";
import { BodyReader } from "./body/index.ts";
import { LogBook } from "./monitoring/log-book.ts";
import { logFields } from "./monitoring/request-log.ts";
import { RequestMetrics } from "./monitoring/request-metrics.ts";
import { withoutRestart } from "./restart-settings.ts";
import { StoredResponses } from "./stored-responses.ts";

/** Every long-lived part of one proxy, wired together. */
export class App implements Services {
  readonly startedAt = Date.now();
  readonly activity = new Activity();
  readonly traffic = new TrafficMeter();
  readonly gate = new Gate();
  readonly bodies = new BodyReader();
  readonly metrics = new RequestMetrics();
  readonly logBook: LogBook;
  readonly log: Log;
  readonly state: State;
  readonly store: Store;
  readonly access: Access;
  readonly fleet: Fleet;
  readonly budget: Budget;
  readonly projects: Projects;
  readonly context: ContextBuffer;
  readonly seals: Seals;
  readonly cache: ReplyCache;
  readonly responses: StoredResponses;
  readonly #sources: ConfigSources;
  loaded: LoadedConfig;
  masterKey: string;
  /** Why the last reload was refused, until one succeeds. */
  configProblem?: string;

  static async open(sources: ConfigSources, onLog?: (line: string) => void): Promise<App> {
    const loaded = loadConfig(sources, checkEndpoints);
    const masterKey = ensureMasterKey(loaded.config);
    const logBook = new LogBook(loaded.config.log.level);
    if (onLog) logBook.onLine(onLog);
    const app = new App(sources, loaded, masterKey, logBook, await openState(loaded.config, logBook.log));
    await Promise.all([app.budget.start(), app.fleet.start()]);
    return app;
  }

  private constructor(sources: ConfigSources, loaded: LoadedConfig, masterKey: string, logBook: LogBook, state: State) {
    const { config, env } = loaded;
    const { log } = logBook;
    const { store } = state;
    this.#sources = sources;
    this.loaded = loaded;
    this.masterKey = masterKey;
    this.logBook = logBook;
    this.log = log;
    this.state = state;
    this.store = store;
    this.access = new Access(store, masterKey);
    this.fleet = new Fleet({ config, env, store, log });
    this.budget = new Budget({ config, state, log });
    this.projects = new Projects({ store, log });
    this.context = new ContextBuffer({ config, store, projects: this.projects, log });
    this.seals = new Seals(store, log);
    this.cache = new ReplyCache({ config, state, log });
    this.responses = new StoredResponses(store, log);
    this.activity.onEnd((record) => this.metrics.count(record));
    this.activity.onEnd((record) => log.info(logFields(record), "request"));
    this.activity.onEnd(({ cost }) => this.traffic.add(cost));
  }

  get config(): Config {
    return this.loaded.config;
  }

  /** Reads the settings again. Replies under way go on, and invalid settings leave the old ones in force. */
  async reload(): Promise<boolean> {
    try {
      const loaded = loadConfig(this.#sources, checkEndpoints);
      const config = withoutRestart(loaded.config, this.config, this.log);
      this.masterKey = ensureMasterKey(config);
      this.loaded = { ...loaded, config };
    } catch (error) {
      this.configProblem = messageOf(error);
      this.log.error({}, `The old settings stay in force. ${this.configProblem}`);
      return false;
    }
    const { config, env } = this.loaded;
    this.configProblem = undefined;
    this.logBook.log.level = config.log.level;
    this.access.setMasterKey(this.masterKey);
    this.budget.reconfigure(config);
    this.context.reconfigure(config);
    this.cache.reconfigure(config);
    await this.fleet.reconfigure(config, env);
    this.log.info({}, "settings reloaded");
    return true;
  }

  async close(): Promise<void> {
    this.bodies.close();
    await Promise.all([this.fleet.close(), this.context.close(), this.budget.close()]);
    await this.state.close();
  }
}
