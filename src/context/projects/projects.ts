import { type JsonObject, type Log, ProxyError } from "../../chat/index.ts";
import type { Store } from "../../store/index.ts";
import { Catalogue } from "./catalogue.ts";
import { stalest, takenFrom } from "./claim.ts";
import { emptyProject, withEdits } from "./edit.ts";
import { type ProjectSummary, type ProjectsSummary, type RecentChange, summarise, withRecent } from "./summary.ts";
import { Texts } from "./texts.ts";
import type { Project, ProjectReader } from "./types.ts";
import { checkSize, verifyPush } from "./verify.ts";
import { PROJECT_LIMITS, type ProjectLimits, type Push, type PushReply, readPush } from "./wire.ts";

export interface ProjectsOptions {
  readonly store: Store;
  readonly log: Log;
  readonly limits?: Partial<ProjectLimits>;
}

/** The files that watchers have pushed. */
export class Projects implements ProjectReader {
  readonly #log: Log;
  readonly #limits: ProjectLimits;
  readonly #catalogue: Catalogue;
  readonly #texts: Texts;
  #recent: readonly RecentChange[] = [];
  #lastWrite: Promise<unknown> = Promise.resolve();

  constructor({ store, log, limits }: ProjectsOptions) {
    this.#log = log;
    this.#limits = { ...PROJECT_LIMITS, ...limits };
    this.#catalogue = new Catalogue(store, this.#limits);
    this.#texts = new Texts(store, this.#limits);
  }

  async names(): Promise<readonly string[]> {
    return [...(await this.#catalogue.sources()).keys()].sort();
  }

  get(name: string): Promise<Project | undefined> {
    return this.#catalogue.get(name);
  }

  texts(project: string, hashes: readonly string[]): Promise<(string | undefined)[]> {
    return this.#texts.read(project, hashes);
  }

  /** Serves `POST /v1/context/delta`. A push that is refused changes nothing. */
  async push(body: JsonObject, allowedProjects?: readonly string[]): Promise<PushReply> {
    const push = readPush(body);
    if (allowedProjects && !allowedProjects.includes(push.project)) {
      throw new ProxyError("forbidden", `This key may not push to project "${push.project}". Use a key that may.`);
    }
    return this.#inTurn(() => this.#apply(push, allowedProjects));
  }

  /** Forgets a project and its texts, and says whether there was one. A running watcher will send it again. */
  remove(name: string): Promise<boolean> {
    return this.#inTurn(() => this.#remove(name));
  }

  async summary(): Promise<ProjectsSummary> {
    const projects: ProjectSummary[] = [];
    for (const [name, source] of await this.#catalogue.sources()) {
      const project = await this.get(name);
      if (project) projects.push(summarise(project, source));
    }
    return { projects: projects.sort((a, b) => a.name.localeCompare(b.name)), recent: this.#recent };
  }

  async #apply(push: Push, allowedProjects: readonly string[] | undefined): Promise<PushReply> {
    const { project: name, root, machine, watching } = push;
    const sources = await this.#catalogue.sources();
    const taken = takenFrom(push, sources.get(name));
    const current = taken === undefined ? await this.get(name) : undefined;
    const before = current ?? emptyProject(name, root);
    const { edits, need } = await verifyPush(push, before, this);
    const after = withEdits(before, edits);
    checkSize(after, edits, this.#limits);

    if (taken !== undefined) await this.#remove(name);
    else if (!current && sources.size >= this.#limits.projects) await this.#remove(stalest(sources, allowedProjects));
    // In this order, a reader never meets a file without its text.
    await this.#texts.add(name, edits);
    await this.#catalogue.save(after, edits, { root, machine, watching, seenAt: Date.now() });
    await this.#texts.retire(after, edits);

    this.#recent = withRecent(this.#recent, name, edits);
    if (edits.length > 0) this.#log.debug({ project: name, changed: edits.length }, "project pushed");
    return { version: after.version, files: after.files.size, need, taken_from: taken };
  }

  async #remove(name: string): Promise<boolean> {
    const project = await this.get(name);
    if (!project) return false;
    await this.#catalogue.delete(project);
    await this.#texts.erase(project);
    this.#recent = this.#recent.filter((change) => change.project !== name);
    this.#log.info({ project: name }, "project removed");
    return true;
  }

  /** Writes run one at a time, each on the outcome of the last. */
  #inTurn<Result>(write: () => Promise<Result>): Promise<Result> {
    const result = this.#lastWrite.then(write);
    this.#lastWrite = result.catch(() => undefined);
    return result;
  }
}
