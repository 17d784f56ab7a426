/** The admin API's answers. Times are milliseconds since 1970. None holds a secret or the text of a prompt. */

import type { BudgetStatus, LedgerTotals, ReportLine } from "../../budget/index.ts";
import type { Tier, Usage } from "../../chat/index.ts";
import type { ContextStats, ProjectsSummary } from "../../context/index.ts";
import type { EndpointStatus } from "../../endpoints/index.ts";
import type { AttemptRecord, CacheResult } from "../../pipeline/index.ts";
import type { PairingRequest } from "../access/index.ts";

/** Each is the answer to `GET /admin/NAME`, and the data of the event of that name in `GET /admin/events`. */
export interface Topics {
  readonly status: Status;
  readonly traffic: Traffic;
  readonly host: HostFigures;
  /** Those in flight, then those that ended, each with the newest first. */
  readonly requests: { readonly requests: readonly RequestView[] };
  readonly context: ProjectsSummary & { readonly stats: ContextStats };
  readonly spending: Spending;
  /** JSON lines, the oldest first. */
  readonly logs: { readonly level: string; readonly lines: readonly string[] };
  readonly settings: { readonly file?: string; readonly settings: readonly Setting[] };
}

export type Topic = keyof Topics;

/** The data of the event `problem`, which comes in place of a topic that cannot be read. */
export interface TopicProblem {
  readonly topic: Topic;
  readonly message: string;
}

export interface Status {
  readonly version: string;
  readonly now: number;
  readonly started_at: number;
  /** Whether model routes need a key even from the proxy's own machine. */
  readonly needs_key: boolean;
  readonly live_requests: number;
  /** In order of priority. */
  readonly endpoints: readonly EndpointStatus[];
  /** `routing.primary`, which comes before any priority. */
  readonly primary?: string;
  /** Absent while the store does not answer. */
  readonly budget?: BudgetStatus;
  readonly pairing: readonly PairingRequest[];
  /** Why the configuration file was last refused. */
  readonly config_problem?: string;
}

export interface Traffic {
  readonly today: LedgerTotals;
  readonly step_seconds: number;
  /** What ended in each step. The last step is still under way. */
  readonly requests: readonly number[];
  readonly cost_usd: readonly number[];
}

/** Of the proxy's machine. What it does not have is absent. */
export interface HostFigures {
  readonly memory: MemoryUse;
  /** From 0 to 1. */
  readonly gpu_load?: number;
  /** Absent where the GPU shares the machine's memory. */
  readonly gpu_memory?: MemoryUse;
  /** The hottest sensor. */
  readonly celsius?: number;
}

export interface MemoryUse {
  readonly used_bytes: number;
  readonly total_bytes: number;
}

export interface RequestView {
  readonly id: string;
  readonly trace_id?: string;
  readonly started_at: number;
  readonly api: string;
  readonly key: string;
  readonly agent: string;
  readonly conversation?: string;
  /** `live`, `ok`, or the kind of the error. */
  readonly outcome: string;
  readonly error?: string;
  /** The model name that the client asked for. */
  readonly requested?: string;
  readonly tier?: Tier;
  readonly model?: string;
  /** Why this tier, and then why this model. */
  readonly reasons: readonly string[];
  readonly attempts: readonly AttemptRecord[];
  /** What was folded, injected or masked. */
  readonly notes: readonly string[];
  readonly cache: CacheResult;
  readonly usage?: Usage;
  readonly cost_usd: number;
  /** Net, so negative when more was injected than folded. */
  readonly saved_tokens: number;
  readonly saved_usd: number;
  readonly first_content_ms?: number;
  /** So far, while it is live. */
  readonly total_ms: number;
}

export interface Spending {
  /** Every day up to today, the oldest first. */
  readonly days: readonly { readonly day: string; readonly cost_usd: number }[];
  /** This month, the dearest first. */
  readonly by: Readonly<Record<"model" | "key" | "agent", readonly ReportLine[]>>;
  /** The month's total, if the days that are left cost the average of the last seven. Caps are not applied. */
  readonly forecast_usd: number;
}

export interface Setting {
  /** Such as `budget.daily_usd`. */
  readonly name: string;
  readonly value: string;
  /** A flag, a variable, `file:line`, `default`, `discovered` or `console`. */
  readonly origin: string;
}

/** The body of `POST /admin/endpoints/NAME`. It takes effect at once, and is not written to the file. */
export interface EndpointChange {
  readonly priority?: number;
  readonly enabled?: boolean;
}

/** The answer to `POST /admin/priorities/save`. */
export interface SavedPriorities {
  readonly file?: string;
  /** The endpoints whose priority was written. */
  readonly saved: readonly string[];
}
