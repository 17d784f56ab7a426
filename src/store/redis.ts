import { REDIS_PREFIX, type RedisConnection } from "./redis-connection.ts";
import type { Store, Table, TableSpec } from "./store.ts";

const COUNT = `
local total = redis.call('INCRBYFLOAT', ARGV[1], ARGV[2])
redis.call('PEXPIRE', ARGV[1], ARGV[3], 'NX')
return total`;

/** Redis 7 cannot expire a hash's fields, so beside the rows a table keeps its keys by age, and by name for listing. */
const TABLE = `
local rows, ages, names = ARGV[1] .. ':rows', ARGV[1] .. ':ages', ARGV[1] .. ':names'
local maxRows, ttl, operation, first = tonumber(ARGV[2]), tonumber(ARGV[3]), ARGV[4], 5
local time = redis.call('TIME')
local now = time[1] * 1000000 + time[2]

local function remove(key)
  redis.call('HDEL', rows, key)
  redis.call('ZREM', ages, key)
  redis.call('ZREM', names, key)
end

local function touch(key)
  local newest = tonumber(redis.call('ZRANGE', ages, -1, -1, 'WITHSCORES')[2]) or 0
  redis.call('ZADD', ages, math.max(now, newest + 1), key)
end

local function put(key, value)
  redis.call('HSET', rows, key, value)
  redis.call('ZADD', names, 0, key)
  touch(key)
end

if ttl > 0 then
  for _, key in ipairs(redis.call('ZRANGEBYSCORE', ages, 0, now - ttl * 1000)) do remove(key) end
end

local result = {}
if operation == 'get' then
  for i = first, #ARGV do result[#result + 1] = redis.call('HGET', rows, ARGV[i]) or '' end
elseif operation == 'list' then
  for _, key in ipairs(redis.call('ZRANGEBYLEX', names, '[' .. ARGV[first], '(' .. ARGV[first] .. '\\255')) do
    result[#result + 1] = key
    result[#result + 1] = redis.call('HGET', rows, key) or ''
  end
elseif operation == 'write' then
  for i = first, #ARGV, 2 do
    if ARGV[i + 1] == '' then remove(ARGV[i]) else put(ARGV[i], ARGV[i + 1]) end
  end
elseif operation == 'claim' then
  result[1] = redis.call('HGET', rows, ARGV[first]) or ''
  if result[1] == '' then put(ARGV[first], ARGV[first + 1]) end
elseif operation == 'take' then
  result[1] = redis.call('HGET', rows, ARGV[first]) or ''
  remove(ARGV[first])
elseif operation == 'touch' then
  for i = first, #ARGV do
    if redis.call('HEXISTS', rows, ARGV[i]) == 1 then touch(ARGV[i]) end
  end
elseif operation == 'clear' then
  redis.call('UNLINK', rows, ages, names)
end

local excess = redis.call('ZCARD', ages) - maxRows
if excess > 0 then
  for _, key in ipairs(redis.call('ZRANGE', ages, 0, excess - 1)) do remove(key) end
end

-- A table that nobody reads again must go too. Every row was written or touched by now, so none outlives this.
if ttl > 0 and operation ~= 'get' and operation ~= 'list' then
  for _, key in ipairs({ rows, ages, names }) do redis.call('PEXPIRE', key, math.ceil(ttl)) end
end
return result`;

/** No JSON text is empty, so the empty string stands for "no row". */
const NO_ROW = "";
/** A whole project may travel in one call, which then gets more time than the usual deadline. */
const CHARACTERS_PER_MS = 5000;
const LIST_EXTRA_MS = 2000;

/** The store that several proxies share. */
export class RedisStore implements Store {
  readonly shared = true;
  readonly #count;
  readonly #table;

  constructor(redis: RedisConnection) {
    this.#count = redis.script<string>("storeCount", COUNT);
    this.#table = redis.script<string[]>("storeTable", TABLE);
  }

  async count(key: string, amount: number, ttlMs: number): Promise<number> {
    return Number(await this.#count([`${REDIS_PREFIX}count:${key}`, amount, Math.ceil(ttlMs)]));
  }

  table<Row>({ name, maxRows, ttlMs = 0 }: TableSpec): Table<Row> {
    const call = (operation: string, args: readonly string[], extraMs = sendingTime(args)) =>
      this.#table([`${REDIS_PREFIX}table:${name}`, maxRows, ttlMs, operation, ...args], extraMs);
    const encode = (row: Row | undefined) => (row === undefined ? NO_ROW : JSON.stringify(row));
    const decode = (text: string | undefined): Row | undefined => (text ? JSON.parse(text) : undefined);

    async function list(prefix = ""): Promise<Map<string, Row>> {
      const pairs = await call("list", [prefix], LIST_EXTRA_MS);
      const rows = new Map<string, Row>();
      for (let index = 0; index < pairs.length; index += 2) {
        const row = decode(pairs[index + 1]);
        if (row !== undefined) rows.set(String(pairs[index]), row);
      }
      return rows;
    }

    async function write(changes: Iterable<readonly [string, Row | undefined]>): Promise<void> {
      const args = [...changes].flatMap(([key, row]) => [key, encode(row)]);
      await call("write", args);
    }

    async function claim(key: string, row: Row): Promise<Row> {
      const [known] = await call("claim", [key, encode(row)]);
      return known ? JSON.parse(known) : row;
    }

    return {
      get: async (key) => decode((await call("get", [key]))[0]),
      getMany: async (keys) => (await call("get", keys)).map(decode),
      list,
      put: (key, row) => write([[key, row]]),
      write,
      claim,
      take: async (key) => decode((await call("take", [key]))[0]),
      touch: async (keys) => void (await call("touch", keys)),
      clear: async () => void (await call("clear", [])),
    };
  }
}

function sendingTime(args: readonly string[]): number {
  return args.reduce((characters, text) => characters + text.length, 0) / CHARACTERS_PER_MS + args.length / 20;
}
