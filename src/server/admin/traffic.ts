import { type Micros, toUsd } from "../../budget/index.ts";
import type { Traffic } from "./types.ts";

const STEP_SECONDS = 5;
const STEPS = 240;

/** Requests and their cost over the last twenty minutes, so that a console that attaches has a past to draw. */
export class TrafficMeter {
  readonly #ring: { readonly step: number; requests: number; cost: Micros }[] = [];

  add(cost: Micros): void {
    const slot = this.#slot(currentStep());
    slot.requests++;
    slot.cost += cost;
  }

  series(): Omit<Traffic, "today"> {
    const first = currentStep() - STEPS + 1;
    const slots = Array.from({ length: STEPS }, (_, index) => this.#slot(first + index));
    return {
      step_seconds: STEP_SECONDS,
      requests: slots.map(({ requests }) => requests),
      cost_usd: slots.map(({ cost }) => toUsd(cost)),
    };
  }

  #slot(step: number): { requests: number; cost: Micros } {
    const known = this.#ring[step % STEPS];
    const slot = known?.step === step ? known : { step, requests: 0, cost: 0 };
    this.#ring[step % STEPS] = slot;
    return slot;
  }
}

function currentStep(): number {
  return Math.floor(Date.now() / 1000 / STEP_SECONDS);
}
