/** Whether a person is at a terminal that can show the console. Asking does not load blessed. */
export function canShowConsole(): boolean {
  return Boolean(process.stdin.isTTY && process.stdout.isTTY) && process.env.TERM !== "dumb";
}
