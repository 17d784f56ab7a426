import type { RecordedRequest } from "../prompt.ts";
import type { EarlyFault, LateFault, RawFault, Reply, StatusFault, Step } from "../steps.ts";
import { compose, usageAfter } from "./answer.ts";
import { charge } from "./bill.ts";
import { type Generation, Refusal, type Service } from "./service.ts";
import type { State } from "./state.ts";
import type { Wire } from "./wire.ts";

export interface Exchange {
  readonly state: State;
  readonly service: Service;
  readonly request: RecordedRequest;
  readonly wire: Wire;
}

type Performance = Reply & Partial<LateFault>;

/** Plays the next step to a request that the service has accepted. */
export async function perform(exchange: Exchange, generation: Generation): Promise<void> {
  const { state, request, wire } = exchange;
  const next = state.steps.shift() ?? (await state.respond?.(request.prompt)) ?? {};
  const step = typeof next === "string" ? { text: next } : next;
  if (isReply(step) && request.prompt.stream) return stream(exchange, generation, step);

  await wire.wait(step.gate);
  await wire.pause(step.delayMs);
  if (!wire.isOpen) return;
  if (isReply(step)) return sendWhole(exchange, generation, step);
  if ("raw" in step) return sendRaw(exchange, step);
  if ("fault" in step) return failEarly(exchange, generation, step);
  const wait: Reply["headers"] = step.retryAfter === undefined ? {} : { "retry-after": String(step.retryAfter) };
  refuse(exchange, refusalFor(exchange.service.refusals, step), { ...wait, ...step.headers });
}

export function refuse({ service, request, wire }: Exchange, refusal: Refusal, headers?: Reply["headers"]): void {
  request.error = refusal.message;
  wire.json(refusal.status, service.errorBody(refusal), headers);
}

export function refusalFor(refusals: Service["refusals"], { status, message }: StatusFault): Refusal {
  const usual = refusals.status(status);
  return message === undefined ? usual : new Refusal(status, message, usual.fields);
}

function isReply(step: Exclude<Step, string>): step is Reply | LateFault {
  if ("fault" in step) return ["cut", "end", "error", "stall"].includes(step.fault);
  return !("status" in step || "raw" in step);
}

async function stream(exchange: Exchange, generation: Generation, reply: Performance): Promise<void> {
  const { state, service, request, wire } = exchange;
  if (reply.gateAfter === undefined) await wire.wait(reply.gate);
  if (!wire.isOpen) return;
  const answer = compose(reply, request.prompt, generation);
  const { opening, chunks, closing } = generation.stream(answer);
  const reachGate = () => wire.wait(request.chunksSent === reply.gateAfter ? reply.gate : undefined);

  wire.begin(200, service.streamType, reply.headers);
  await wire.write(opening);
  for (const chunk of reply.fault ? chunks.slice(0, reply.after ?? 1) : chunks) {
    await reachGate();
    await wire.pause(reply.delayMs);
    if (!wire.isOpen) break;
    request.chunksSent += 1;
    await wire.write(chunk);
  }
  await reachGate();

  const usage = request.chunksSent === chunks.length ? answer.usage : usageAfter(answer, request.chunksSent);
  charge(state.bill, request, generation.model, usage);
  if (reply.fault === "error") wire.end(generation.errorEvent(reply.message));
  else if (reply.fault) await breakOff(wire, reply.fault);
  else wire.end(closing);
}

async function sendWhole(exchange: Exchange, generation: Generation, reply: Performance): Promise<void> {
  const { state, service, request, wire } = exchange;
  if (reply.fault === "error") throw refusalFor(service.refusals, { status: 500, message: reply.message });
  const answer = compose(reply, request.prompt, generation);
  charge(state.bill, request, generation.model, answer.usage);
  if (!reply.fault) return wire.json(200, generation.whole(answer), reply.headers);

  const text = JSON.stringify(generation.whole(answer));
  wire.begin(200, "application/json", reply.headers);
  await wire.write(text.slice(0, text.length / 2));
  await breakOff(wire, reply.fault);
}

async function breakOff(wire: Wire, fault: LateFault["fault"]): Promise<void> {
  if (fault === "cut") await wire.cut();
  if (fault === "end") wire.end();
}

async function sendRaw({ service, request, wire }: Exchange, step: RawFault): Promise<void> {
  const { raw, status = 200, headers } = step;
  wire.begin(status, request.prompt.stream && status === 200 ? service.streamType : "application/json", headers);
  for (const piece of [raw].flat()) {
    await wire.write(piece);
    // Without a turn of the event loop, the pieces would leave in one packet.
    await new Promise(setImmediate);
  }
  wire.end();
}

function failEarly({ service, request, wire }: Exchange, generation: Generation, step: EarlyFault): void {
  const { fault, message, headers } = step;
  const window = generation.model.context_window;
  if (fault === "overflow") throw service.refusals.overflow(Math.max(request.prompt.tokens, window + 1), window);
  if (fault === "no-credit") throw service.refusals.noCredit();
  if (fault === "reset") wire.reset();
  if (fault !== "error-in-200") return;
  if (request.prompt.stream) {
    wire.begin(200, service.streamType, headers);
    wire.end(generation.errorEvent(message));
  } else {
    wire.json(200, service.errorBody(refusalFor(service.refusals, { status: 500, message })), headers);
  }
}
