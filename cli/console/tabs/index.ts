import type { Tab } from "../tab.ts";
import { budgetTab } from "./budget.ts";
import { configTab } from "./config.ts";
import { contextTab } from "./context.ts";
import { endpointsTab } from "./endpoints.ts";
import { logsTab } from "./logs.ts";
import { overviewTab } from "./overview.ts";
import { requestsTab } from "./requests.ts";

/** In the order of their digits. */
export const TABS: readonly (() => Tab)[] = [
  overviewTab,
  endpointsTab,
  requestsTab,
  contextTab,
  budgetTab,
  logsTab,
  configTab,
];
