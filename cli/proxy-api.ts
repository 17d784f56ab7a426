import { asObject, asString, messageOf, tryParse } from "../src/chat/index.ts";
import { ConfigError, findProxy } from "../src/config/index.ts";

const ANSWER_WITHIN_MS = 10_000;
const MAX_MESSAGE = 2000;
/** What a header can carry. `fetch` would refuse any other key with an error that quotes it. */
const SENDABLE_KEY = /^[ -~]*$/;

/** The options of every command that talks to a proxy. */
export interface ProxyFlags {
  readonly proxy?: string;
  readonly config?: string;
}

export interface ProxyAddress {
  readonly url: string;
  readonly key: string | undefined;
}

export interface Call {
  readonly method?: string;
  readonly headers?: Readonly<Record<string, string>>;
  /** Sent as JSON. */
  readonly body?: object;
  readonly signal?: AbortSignal;
}

/** A client of one proxy. Each method rejects with an `ApiError`, or with the reason of the caller's own signal. */
export interface ProxyApi extends ProxyAddress {
  get<Reply>(path: string): Promise<Reply>;
  post<Reply>(path: string, body?: object, headers?: Call["headers"]): Promise<Reply>;
  del<Reply>(path: string): Promise<Reply>;
  /** A successful response with its body unread, for streams. It has no time limit. */
  fetch(path: string, call?: Call): Promise<Response>;
}

/** A call that failed, in words for the user. */
export class ApiError extends ConfigError {
  /** Absent when no answer came. */
  readonly status?: number;
  /** Nothing listens at that address. */
  readonly absent: boolean;

  constructor(message: string, { status, absent = false }: { status?: number; absent?: boolean } = {}) {
    super(message);
    this.status = status;
    this.absent = absent;
  }
}

/** For the proxy at a known address, or the one that the flags, the environment and the configuration lead to. */
export function proxyApi(target: ProxyFlags | ProxyAddress): ProxyApi {
  const address = "url" in target ? target : findProxy({ proxy: target.proxy, configFile: target.config });
  if (!SENDABLE_KEY.test(address.key ?? "")) {
    throw new ConfigError("The proxy's key holds a character that cannot be sent. Check DELTAPROXY_API_KEY.");
  }
  const json = async <Reply>(path: string, call: Call): Promise<Reply> => {
    const reading = send(address, path, { ...call, signal: AbortSignal.timeout(ANSWER_WITHIN_MS) }).then((response) =>
      response.text(),
    );
    const text = await reading.catch((error: unknown) => {
      throw error instanceof ApiError ? error : noAnswer(address, error);
    });
    const reply = tryParse(text);
    if (reply === undefined) throw notAProxy(address, 200);
    return reply as Reply;
  };
  return {
    url: address.url,
    key: address.key,
    get: (path) => json(path, {}),
    post: (path, body = {}, headers = {}) => json(path, { method: "POST", body, headers }),
    del: (path) => json(path, { method: "DELETE" }),
    fetch: (path, call = {}) => send(address, path, call),
  };
}

async function send(address: ProxyAddress, path: string, { method, headers, body, signal }: Call): Promise<Response> {
  const response = await fetch(address.url + path, {
    method: method ?? (body ? "POST" : "GET"),
    headers: {
      "user-agent": "deltaproxy",
      ...(address.key && { authorization: `Bearer ${address.key}` }),
      ...(body && { "content-type": "application/json" }),
      ...headers,
    },
    body: body && JSON.stringify(body),
    redirect: "manual",
    signal,
  }).catch((error: unknown) => {
    throw signal?.aborted ? error : noAnswer(address, error);
  });
  if (!response.ok) throw await refusal(address, response);
  return response;
}

async function refusal(address: ProxyAddress, response: Response): Promise<ApiError> {
  const { status } = response;
  const said = asString(asObject(asObject(tryParse(await response.text())).error).message);
  if (!said) return notAProxy(address, status);
  if (status !== 401) return new ApiError(said.slice(0, MAX_MESSAGE), { status });
  const problem = address.key ? "does not accept this key" : "needs a key";
  const cure = "Set DELTAPROXY_API_KEY to its master key, or name its configuration with --config.";
  return new ApiError(`The proxy at ${origin(address)} ${problem}. ${cure}`, { status });
}

function noAnswer(address: ProxyAddress, error: unknown): ApiError {
  const cause = error instanceof Error ? (error.cause ?? error) : error;
  const code = asString((cause as NodeJS.ErrnoException).code);
  if (code === "ECONNREFUSED") {
    const cure = 'Start one with "deltaproxy", or give its URL with --proxy.';
    return new ApiError(`No proxy is running at ${origin(address)}. ${cure}`, { absent: true });
  }
  const reason = code ?? messageOf(cause).replace(address.url, origin(address));
  return new ApiError(`No answer from ${origin(address)} (${reason}). Check that it runs, and check --proxy.`);
}

function notAProxy(address: ProxyAddress, status: number): ApiError {
  const message = `${origin(address)} answered ${status}, and not as deltaproxy does. Check --proxy and server.port.`;
  return new ApiError(message, { status });
}

/** A URL's path may hold a key, so only this much is shown. */
function origin({ url }: ProxyAddress): string {
  return new URL(url).origin;
}
