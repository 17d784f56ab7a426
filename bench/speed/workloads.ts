import { randomInt } from "node:crypto";
import { callsOf, type Trace, toolsOf } from "../trace-files.ts";
import type { Kind } from "./routes.ts";
import type { Running } from "./running.ts";

/** The turns that are timed, by the size of their body. */
const TIMED_BYTES = { from: 400_000, to: 530_000 };
const CLIENTS = 64;
const ROUNDS = 3;
const ROUND_MS = 2000;

export interface Step {
  readonly fields: object;
  readonly timed: boolean;
}

export interface Workload {
  readonly name: string;
  readonly kind: Kind;
  steps(): Iterable<Step>;
}

let serial = 0;

/** No two requests are the same, so that no cache of replies could help. */
function question(): object {
  const content = `Write a function that returns the ${++serial}th prime, with a test.`;
  return { max_tokens: 256, messages: [{ role: "user", content }] };
}

function* repeat(warmUps: number, timed: number, fields: () => object): Iterable<Step> {
  for (let index = 0; index < warmUps + timed; index++) yield { fields: fields(), timed: index >= warmUps };
}

/** The run's turns up to the largest timed size. It opens with new words each time, so nothing of it is known. */
function turns(trace: Trace): Step[] {
  const opening = { role: "system", content: `You are coding agent number ${++serial}.` };
  const tools = toolsOf(trace);
  return callsOf(trace).flatMap((history) => {
    const first = { role: "user", content: `Session ${serial}.` };
    const fields = { max_tokens: 4096, tools, messages: [opening, first, ...history] };
    const bytes = JSON.stringify(fields).length;
    return bytes > TIMED_BYTES.to ? [] : [{ fields, timed: bytes >= TIMED_BYTES.from }];
  });
}

export function workloads(traces: readonly Trace[]): Workload[] {
  const long = traces.filter((trace) => JSON.stringify(trace.messages).length > TIMED_BYTES.from);
  if (long.length === 0) throw new Error(`No trace is longer than ${TIMED_BYTES.from} bytes.`);
  const growing = (): Step[] => long.flatMap(turns);
  const middleTurn = (trace: Trace): Step[] => {
    const timed = turns(trace).filter((step) => step.timed);
    return timed.splice(timed.length >> 1, 1);
  };
  return [
    { name: "small request", kind: "plain", steps: () => repeat(1000, 1000, question) },
    { name: "agent turn", kind: "plain", steps: growing },
    { name: "agent turn, translated", kind: "translated", steps: growing },
    { name: "agent turn, first sight", kind: "plain", steps: () => [...long, ...long, ...long].flatMap(middleTurn) },
    { name: "2,000-chunk stream", kind: "stream", steps: () => repeat(3, 20, () => ({ ...question(), stream: true })) },
  ];
}

/** Sends each step to every gateway, and gives each one's times. */
export async function interleave(gateways: readonly Running[], { kind, steps }: Workload): Promise<number[][]> {
  const lanes = gateways.map((gateway) => ({ gateway, times: [] as number[] }));
  for (const { fields, timed } of steps()) {
    for (const { gateway, times } of shuffled(lanes)) {
      const call = gateway.prepare(kind, fields);
      await settle();
      const ms = await call();
      if (timed) times.push(ms);
    }
  }
  return lanes.map(({ times }) => times);
}

/** In a fixed order, one gateway would always share the processor with the same other's garbage collection. */
function shuffled<Item>(items: readonly Item[]): Item[] {
  const left = [...items];
  return items.flatMap(() => left.splice(randomInt(left.length), 1));
}

/** A gateway goes on working after its reply, which must not count against the next. */
function settle(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 3));
}

/** Small requests from many clients at once: each gateway's times, and the seconds that they took together. */
export async function crowd(gateways: readonly Running[]): Promise<{ times: number[]; seconds: number }[]> {
  const lanes = gateways.map((gateway) => ({ gateway, times: [] as number[], seconds: 0 }));
  for (let round = 0; round <= ROUNDS; round++) {
    for (const lane of lanes) {
      const began = performance.now();
      const times: number[] = [];
      const client = async (): Promise<void> => {
        while (performance.now() - began < ROUND_MS) times.push(await lane.gateway.prepare("plain", question())());
      };
      await Promise.all(Array.from({ length: CLIENTS }, client));
      // The first round warms up.
      if (round === 0) continue;
      lane.times = lane.times.concat(times);
      lane.seconds += (performance.now() - began) / 1000;
    }
  }
  return lanes;
}
