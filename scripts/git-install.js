import { existsSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";

/** Whether this is the temporary clone that npm builds when it installs from a git URL. */
export function isGitInstall() {
  return process.env._PACOTE_NO_PREPARE_ !== undefined;
}

/**
 * With `-g`, the install that npm runs in its clone is global too (npm/cli#8440), and turns the package's new, empty
 * folder into a link to the clone. npm would unpack through that link, then delete the clone and report success.
 *
 * The same step deletes whatever is in that folder. So package.json bundles one small dependency: npm unpacks a package
 * with a bundle before its other dependencies, not at the same time.
 */
export function removeLinkToClone() {
  const { npm_config_global_prefix: prefix = "", npm_package_name: name = "" } = process.env;
  const folder = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules", name);
  if (!existsSync(folder) || realpathSync(folder) !== realpathSync(".")) return;
  unlinkSync(folder);
  mkdirSync(folder);
}
