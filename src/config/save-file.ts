import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, resolve } from "node:path";
import { decodeText } from "./text.ts";

const BOM = "\ufeff";
const ENCODERS: readonly ((text: string) => Buffer)[] = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(BOM + text),
  (text) => Buffer.from(text, "utf16le"),
  (text) => Buffer.from(BOM + text, "utf16le"),
  (text) => Buffer.from(text, "utf16le").swap16(),
  (text) => Buffer.from(BOM + text, "utf16le").swap16(),
  (text) => Buffer.from(text, "latin1"),
];

const READ_ONLY = "it or its folder is read-only. Make it writable and save again, or edit it by hand.";
const CAUSES: Readonly<Record<string, string>> = {
  EACCES: READ_ONLY,
  EPERM: "it belongs to another user, or is locked. Edit it by hand.",
  EROFS: "it is on a read-only file system. Edit it where it comes from.",
  EBUSY: "it is mounted by itself, and cannot be replaced. Mount its folder instead, or edit it by hand.",
  ENOSPC: "the disk is full. Free some space and save again.",
};

/** Replaces a file's text in one step, and keeps its encoding, mode, owner and the links to it. It need not exist. */
export function rewriteFile(file: string, edit: (text: string) => string): void {
  try {
    const target = followLinks(file);
    const bytes = contentOf(target);
    const text = decodeText(bytes);
    const encode = ENCODERS.find((each) => each(text).equals(bytes));
    if (!encode) throw new Error("its encoding is damaged. Save it as UTF-8.");
    replace(target, bytes, encode(edit(text)));
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""];
    throw cause ? new Error(cause) : error;
  }
}

function replace(file: string, expected: Buffer, bytes: Buffer): void {
  const old = fs.statSync(file, { throwIfNoEntry: false });
  // A rename would get past the file's own permissions, and root would get past any.
  if (old && (old.mode & 0o222) === 0) throw new Error(READ_ONLY);
  if (old) fs.accessSync(file, fs.constants.W_OK);
  else fs.mkdirSync(dirname(file), { recursive: true });
  const draft = `${file}.${randomUUID()}.tmp`;
  try {
    fs.writeFileSync(draft, bytes, { mode: 0o600, flag: "wx", flush: true });
    if (old) {
      fs.chownSync(draft, old.uid, old.gid);
      fs.chmodSync(draft, old.mode);
    }
    if (!contentOf(file).equals(expected)) throw new Error("it was edited at the same moment. Save again.");
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

function contentOf(file: string): Buffer {
  return fs.existsSync(file) ? fs.readFileSync(file) : Buffer.alloc(0);
}

/** Unlike `realpath`, it also follows a link to a file that is yet to be made. A loop fails in `stat`. */
function followLinks(file: string): string {
  if (fs.statSync(file, { throwIfNoEntry: false })) return fs.realpathSync(file);
  const isLink = fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? followLinks(resolve(fs.realpathSync(dirname(file)), fs.readlinkSync(file))) : file;
}
