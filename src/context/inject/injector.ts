import { estimateRequest, type Log, type Message, messageOf, textOf } from "../../chat/index.ts";
import type { Store, Table } from "../../store/index.ts";
import { shortHash } from "../digest.ts";
import { signedUpTo } from "../history.ts";
import type { Project, ProjectReader } from "../projects/index.ts";
import type { Arrival } from "../rules.ts";
import { CONVERSATION_TTL_MS, type ConversationState, type Injected } from "../state.ts";
import { baselineBudget, fitsWhole, writeBaseline } from "./baseline.ts";
import { changesBetween, withRenames } from "./changes.ts";
import { chooseProject, ProjectError } from "./choose.ts";
import { writeDelta } from "./delta.ts";
import { fullViewpoint } from "./full.ts";
import { type Injection, Injections, place, SYSTEM_PROMPT } from "./injections.ts";
import { outsideViewpoint } from "./outside.ts";
import { askedFor } from "./relevance.ts";
import { sightingsIn } from "./sightings.ts";
import { Snapshots } from "./snapshots.ts";

/** A new conversation takes an older baseline while the diffs since then stay under this share of it, or this size. */
const CATCH_UP_SHARE = 0.2;
const SMALL_CATCH_UP_TOKENS = 1000;
const NO_PROJECT = 'there is no project to inject; run "deltaproxy-watch DIR"';

/** The request to inject into. */
export interface Occasion extends Arrival {
  readonly state: ConversationState;
  /** The messages as the model will see them, apart from folds. */
  readonly visible: readonly Message[];
  /** Nothing has been sent or signed yet, so the system prompt may still change. */
  readonly systemIsOpen: boolean;
  readonly dryRun: boolean;
  window(): number;
}

export interface Injecting {
  /** Every injection of the conversation, oldest first. */
  readonly injections: readonly Injection[];
  /** The same object as before when nothing has changed. */
  readonly injected?: Injected;
  readonly notes: readonly string[];
}

/** Keeps what conversations know of a project equal to its files as last pushed. */
export class Injector {
  readonly #projects: ProjectReader;
  readonly #log: Log;
  readonly #injections: Injections;
  readonly #snapshots: Snapshots;
  readonly #sharedBaselines: Table<{ readonly id: string; readonly version: string }>;

  constructor(store: Store, projects: ProjectReader, log: Log) {
    this.#projects = projects;
    this.#log = log;
    this.#injections = new Injections(store);
    this.#snapshots = new Snapshots(store);
    this.#sharedBaselines = store.table({ name: "shared_baselines", maxRows: 1000, ttlMs: CONVERSATION_TTL_MS });
  }

  /** Rejects only when the request asks for a project that it cannot have. */
  async inject(occasion: Occasion): Promise<Injecting> {
    const { state, hints, dryRun } = occasion;
    let result: Injecting = { injections: [], injected: state.injected, notes: [] };
    try {
      const earlier = await this.#injections.upTo(state.injected?.last);
      result = earlier
        ? { ...result, injections: earlier }
        : { injections: [], notes: ["earlier injections have expired"] };
      const project = state.inject === "off" ? undefined : await chooseProject(this.#projects, state, hints);
      if (!project && state.inject === "full") result = { ...result, notes: [...result.notes, NO_PROJECT] };
      const follows = project && canTakeMore(occasion);
      if (follows) result = await this.#advance(occasion, project, result);
      if (!dryRun)
        await Promise.all([this.#injections.keep(result.injections), follows && this.#snapshots.keep(project)]);
      return result;
    } catch (error) {
      if (error instanceof ProjectError) throw error;
      this.#log.warn({ error: messageOf(error) }, "injection failed; the request goes on with what it has");
      return { ...result, notes: [...result.notes, "injection failed, so project text may be out of date"] };
    }
  }

  async #advance(occasion: Occasion, project: Project, earlier: Injecting): Promise<Injecting> {
    const followed = earlier.injected?.project === project.name ? earlier.injected : undefined;
    const full = occasion.state.inject === "full" || followed?.full === true;
    const from = followed?.full === full ? followed.version : undefined;
    if (from === project.version) return earlier;

    const caughtUp = from && (await this.#catchUp(occasion, project, { from, full, injections: earlier.injections }));
    const added = caughtUp || (full ? await this.#baseline(occasion, project, earlier.injections) : []);
    const injections = [...earlier.injections, ...added];
    const injected = { project: project.name, version: project.version, full, last: injections.at(-1)?.id };
    return { injections, injected, notes: [...earlier.notes, ...added.map(describe)] };
  }

  /** The delta since a version, if there is anything to say; `undefined` when that version is forgotten. */
  async #catchUp(
    { visible, history, window }: Occasion,
    project: Project,
    { from, full, injections }: { from: string; full: boolean; injections: readonly Injection[] },
  ): Promise<Injection[] | undefined> {
    if (from === project.version) return [];
    const snapshot = await this.#snapshots.recall(from);
    if (!snapshot) return undefined;
    const changes = withRenames(changesBetween(snapshot, project.files));
    const viewpoint = full
      ? fullViewpoint(injections)
      : outsideViewpoint(project, sightingsIn(visible, history, injections), changes.length);
    const source = { projects: this.#projects, project: project.name, viewpoint, window: window() };
    const delta = await writeDelta(changes, source);
    return delta ? [place(delta, history.end, injections.at(-1))] : [];
  }

  async #baseline(occasion: Occasion, project: Project, earlier: readonly Injection[]): Promise<Injection[]> {
    const { request, history, settings, visible } = occasion;
    const used = earlier.reduce((sum, { tokens }) => sum + tokens, estimateRequest({ ...request, messages: visible }));
    const budget = baselineBudget(occasion.window(), used, settings.baseline_tokens);
    const whole = fitsWhole(project, budget);
    const asked = whole ? [] : askedFor(project, userText(request.messages));
    const write = () => writeBaseline(this.#projects, project, { budget, asked });
    if (!occasion.systemIsOpen) return [place(await write(), history.end, earlier.at(-1))];

    const key = shortHash(JSON.stringify([project.name, whole || budget, asked]));
    const shared = await this.#share(occasion, project, key, budget);
    if (shared) return shared;
    const baseline = place(await write(), SYSTEM_PROMPT);
    if (!occasion.dryRun) await this.#sharedBaselines.put(key, { id: baseline.id, version: project.version });
    return [baseline];
  }

  /** An earlier conversation's baseline, which the provider may have cached, with the diffs since then. */
  async #share(occasion: Occasion, project: Project, key: string, budget: number): Promise<Injection[] | undefined> {
    const shared = await this.#sharedBaselines.get(key);
    const [baseline] = (await this.#injections.upTo(shared?.id)) ?? [];
    if (!shared || !baseline || baseline.tokens > budget) return undefined;
    const deltas = await this.#catchUp(occasion, project, { from: shared.version, full: true, injections: [baseline] });
    const limit = Math.max(baseline.tokens * CATCH_UP_SHARE, SMALL_CATCH_UP_TOKENS);
    const outgrown = deltas?.some(({ tokens, told }) => tokens > limit || told.some(([, how]) => how === "stale"));
    return deltas && !outgrown ? [baseline, ...deltas] : undefined;
  }
}

/** A plain completion has no place for project text, and a signed reply that is being continued binds all before it. */
function canTakeMore({ request, history }: Occasion): boolean {
  const signed = signedUpTo(request.messages) > history.indexAt(history.end);
  return request.completion === undefined && history.end > 0 && !signed;
}

function userText(messages: readonly Message[]): string {
  return textOf(messages.flatMap(({ role, parts }) => (role === "user" ? parts : [])));
}

function describe({ kind, told, tokens }: Injection): string {
  return `injected a ${kind} of ${told.length} ${told.length === 1 ? "file" : "files"} (${tokens} tokens)`;
}
