import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { basename, join, posix } from "node:path";
import ignore from "ignore";
import { scratchDir } from "../support/proxy.ts";
import { run } from "./processes.ts";

/**
 * Builds a Dockerfile without an engine. Each stage is a scratch folder that stands for its root and has only what the
 * stage copies. This machine stands in for the base images.
 */
export async function buildImage(context: string, dockerfile: string, env: Record<string, string>) {
  // With a leading slash, a pattern means to git what it does to Docker.
  const patterns = readFileSync(join(context, ".dockerignore"), "utf8").split("\n").filter(isInstruction);
  const isLeftOut = (path: string) =>
    patterns.findLast((each) => ignore().add(each.replace(/^!?/, "/")).ignores(path))?.startsWith("!") === false;
  const stages = new Map();
  let stage = newStage();

  const steps = {
    FROM(text) {
      stage = newStage();
      stages.set(/ AS (\S+)$/.exec(text)?.[1], stage);
    },
    WORKDIR(path) {
      stage.cwd = join(stage.root, path);
      mkdirSync(stage.cwd, { recursive: true });
    },
    COPY(text) {
      const [, from, paths] = /^(?:--from=(\S+) )?(.*)$/.exec(text);
      const sources = paths.split(" ");
      const written = sources.pop();
      const target = join(posix.isAbsolute(written) ? stage.root : stage.cwd, written);
      for (const source of sources) {
        if (!from && isLeftOut(source)) throw new Error(`.dockerignore leaves out ${source}.`);
        const path = join(from ? stages.get(from).root : context, source);
        const inFolder = written.endsWith("/") && statSync(path).isFile();
        cpSync(path, inFolder ? join(target, basename(path)) : target, { recursive: true, verbatimSymlinks: true });
      }
    },
    RUN(command) {
      if (/(^|[\s"'=>])\//.test(command)) throw new Error(`An absolute path would leave the stage: ${command}`);
      return run("sh", ["-c", command], { cwd: stage.cwd, env });
    },
    ENV(text) {
      for (const [, name, value] of text.matchAll(/(\w+)=(\S+)/g)) {
        stage.env[name] = value.replace(/^\//, `${stage.root}/`).replace("$PATH", env.PATH);
      }
    },
  };
  for (const [, name, text] of instructionsOf(readFileSync(join(context, dockerfile), "utf8"))) {
    if (name in steps) await steps[name](text);
    else stage.declared[name] = text;
  }
  if (!existsSync(join(stage.root, stage.declared.VOLUME))) throw new Error("The volume's folder was never made.");
  return stage;
}

function newStage() {
  const root = scratchDir();
  chmodSync(root, 0o755);
  return { root, cwd: root, env: {}, declared: {} };
}

function isInstruction(line: string) {
  return line !== "" && !line.startsWith("#");
}

function instructionsOf(text: string) {
  const lines = text.replace(/\s*\\\n\s*/g, " ").split("\n");
  return lines.filter(isInstruction).map((line) => /^(\w+) (.*)$/.exec(line));
}
