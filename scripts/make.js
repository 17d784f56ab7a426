// Readies a checkout for npm's scripts. Plain JavaScript, since it runs before anything is installed.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build, buildIfStale } from "./build.js";
import { ensureDependencies, installDependencies } from "./dependencies.js";
import { isGitInstall, removeLinkToClone } from "./git-install.js";

const TARGETS = {
  deps: ensureDependencies,
  build,
  start() {
    ensureDependencies();
    buildIfStale();
  },
  prepare() {
    // npm installs nothing before it runs this for `npm pack` or `npm install -g`. Its own clone is only built, then
    // thrown away, so SQLite need not be compiled there.
    if (!existsSync("node_modules")) installDependencies(isGitInstall() ? ["--ignore-scripts"] : []);
    if (isGitInstall()) removeLinkToClone();
    build();
  },
};

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
try {
  TARGETS[process.argv[2]]();
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
