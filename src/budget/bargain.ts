import { setTimeout as sleep } from "node:timers/promises";
import { ProxyError } from "../chat/index.ts";
import { type Account, type Balances, type Cap, EMPTY_BALANCE, roomIn } from "./accounts.ts";
import type { Quote } from "./quote.ts";
import type { HoldRequest } from "./types.ts";
import type { Shortfall } from "./wording.ts";

/** How long other holds get to settle before the output cap is lowered, and before the request is refused. */
export interface Patience {
  readonly lowerAfterMs: number;
  readonly refuseAfterMs: number;
}

export const PATIENCE: Patience = { lowerAfterMs: 2000, refuseAfterMs: 5000 };
/** Holds may settle in another process, which cannot wake us. */
const POLL_MS = 100;

export interface Bargain<Granted> {
  readonly request: HoldRequest;
  readonly quote: Quote;
  readonly requestCap: Cap;
  readonly patience: Patience;
  /** Tries for a hold with this output cap. */
  reserve(outputTokens: number): Promise<{ granted: Granted } | { accounts: readonly Account[]; balances: Balances }>;
  refuse(shortfall: Shortfall): ProxyError;
}

/** Gets a hold: as asked, else after a brief wait, else with a lower output cap. Else it rejects. */
export async function bargain<Granted>(terms: Bargain<Granted>): Promise<Granted> {
  const { request, quote, requestCap, patience } = terms;
  const least = Math.min(request.leastOutputTokens, request.outputTokens);
  const needed = quote.amount(least);
  const onRequest = { spent: request.spentOnRequest, held: 0 };
  const wanted = quote.affordable(roomIn(requestCap, onRequest));
  if (wanted < least) throw terms.refuse({ cap: requestCap, balance: onRequest, needed });

  const capWithin = (room: number) => Math.max(least, Math.min(wanted, quote.affordable(room)));
  const started = performance.now();
  let outputTokens = wanted;
  for (;;) {
    const answer = await terms.reserve(outputTokens);
    if ("granted" in answer) return answer.granted;
    const waited = performance.now() - started;
    const standings = answer.accounts.map((cap) => ({ cap, balance: answer.balances.get(cap.name) ?? EMPTY_BALANCE }));
    const { tightest, room } = tightestOf(standings, true);
    const settled = tightestOf(standings, false);
    if (settled.room < needed) throw terms.refuse({ ...settled.tightest, needed });

    if (room === settled.room) {
      outputTokens = capWithin(room);
    } else if (room >= needed && waited >= patience.lowerAfterMs) {
      // Others are at work too. Taking all that is left would shut the next of them out.
      outputTokens = capWithin(Math.floor((needed + room) / 2));
    } else if (waited >= patience.refuseAfterMs) {
      throw terms.refuse({ ...tightest, needed });
    } else {
      await pause(request.signal);
      outputTokens = wanted;
    }
  }
}

type Standing = Omit<Shortfall, "needed">;

/** The account with the least room. Of two that are equally short, the later one, since it resets later. */
function tightestOf(standings: readonly Standing[], countHolds: boolean): { tightest: Standing; room: number } {
  return standings
    .map((standing) => {
      const balance = countHolds ? standing.balance : { ...standing.balance, held: 0 };
      return { tightest: standing, room: roomIn(standing.cap, balance) };
    })
    .reduce((least, next) => (next.room <= least.room ? next : least));
}

async function pause(signal: AbortSignal): Promise<void> {
  try {
    await sleep(POLL_MS, undefined, { signal });
  } catch {
    if (signal.reason instanceof ProxyError) throw signal.reason;
    throw new ProxyError("cancelled", "The request was cancelled while it waited for room in the budget.");
  }
}
