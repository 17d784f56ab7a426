/** The analysis against a constant and against prompt length. Without DATA_DIR, only on our own prompts. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { reportAcross, reportHeldOut } from "./everyday.ts";
import { labelled, timedIssues } from "./prompts.ts";
import { reportGains, reportIssues } from "./public-sets.ts";
import { reportSpeed } from "./speed.ts";

const [dataDir] = process.argv.slice(2);
if (dataDir && !existsSync(join(dataDir, "routing"))) {
  console.error(`${dataDir} has no routing/ folder. docs/analysis.md lists the files that belong there.`);
  process.exit(2);
}

reportHeldOut("second");
reportHeldOut("first");
reportAcross("first", "second");
reportAcross("second", "first");
if (dataDir) {
  reportIssues(dataDir);
  reportGains(dataDir, "routellm-gsm8k");
  reportGains(dataDir, "routerarena-sub");
}
reportSpeed({
  "everyday prompts": labelled("held-out").map(({ prompt }) => prompt),
  ...(dataDir && { "SWE-bench issues": timedIssues(dataDir).map(({ prompt }) => prompt) }),
});
