/** The result of one check. */
export interface Finding {
  /** An `error` keeps something from working. */
  readonly level: "ok" | "advice" | "error";
  readonly subject: string;
  readonly message: string;
  readonly fix?: string;
}

export function ok(subject: string, message: string): Finding {
  return { level: "ok", subject, message };
}

export function advice(subject: string, message: string, fix: string): Finding {
  return { level: "advice", subject, message, fix };
}

export function fault(subject: string, message: string, fix: string): Finding {
  return { level: "error", subject, message, fix };
}

/** For one of our own error messages, whose last sentence is the cure. */
export function faultFrom(subject: string, text: string, otherwise: string): Finding {
  const at = text.lastIndexOf(". ");
  return at < 0 ? fault(subject, text, otherwise) : fault(subject, text.slice(0, at), text.slice(at + 2));
}
