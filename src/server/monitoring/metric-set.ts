import { createRequire } from "node:module";
import type * as Prometheus from "prom-client";

// prom-client's index also loads its summaries, cluster support, push gateway and OpenTelemetry, which take most of its
// start-up time and memory. These four modules are all that is used.
const require = createRequire(import.meta.url);
const Counter: typeof Prometheus.Counter = require("prom-client/lib/counter");
const Gauge: typeof Prometheus.Gauge = require("prom-client/lib/gauge");
const Histogram: typeof Prometheus.Histogram = require("prom-client/lib/histogram");
const Registry: typeof Prometheus.Registry = require("prom-client/lib/registry");

/** Makes metrics, and prints them in Prometheus's text format. */
export class MetricSet {
  readonly #registry = new Registry();

  counter<Label extends string>(name: string, help: string, ...labelNames: Label[]): Prometheus.Counter<Label> {
    return new Counter({ name, help, labelNames, registers: [this.#registry] });
  }

  gauge<Label extends string>(name: string, help: string, ...labelNames: Label[]): Prometheus.Gauge<Label> {
    return new Gauge({ name, help, labelNames, registers: [this.#registry] });
  }

  histogram<Label extends string>(
    name: string,
    help: string,
    buckets: number[],
    ...labelNames: Label[]
  ): Prometheus.Histogram<Label> {
    return new Histogram({ name, help, buckets, labelNames, registers: [this.#registry] });
  }

  text(): Promise<string> {
    return this.#registry.metrics();
  }
}
