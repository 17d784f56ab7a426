import type { Micros } from "./types.ts";

/**
 * The budget's side in Redis, as one atomic script. Its keys, after the prefix:
 *
 * - `account:NAME`, a hash with `spent:LEDGER` for each database and `held:OWNER` for each process. Because every
 *   ledger has its own field, any of them can be restored any number of times without counting twice.
 * - `holds:OWNER`, that process's open holds.
 * - `lease:OWNER`, which lapses when the process stops renewing it. Its holds then count as spent.
 * - `ledgers`, all that have been here, and `rebuilding`, set for a moment after Redis has lost them.
 */
export const SHARED_SCRIPT = `
local prefix, call = ARGV[1], cjson.decode(ARGV[2])
local LEASE_MS, REBUILD_MS, MONTH_MS = 15000, 2000, 33 * 86400000
local lease = prefix .. 'lease:' .. call.owner

local function add(hold)
  local holds = prefix .. 'holds:' .. call.owner
  if redis.call('HSETNX', holds, hold.serial, cjson.encode(hold)) == 0 then return end
  redis.call('PEXPIRE', holds, MONTH_MS)
  for _, account in ipairs(hold.accounts) do
    redis.call('HINCRBY', prefix .. 'account:' .. account.name, 'held:' .. call.owner, hold.amount)
    redis.call('PEXPIRE', prefix .. 'account:' .. account.name, account.ttl)
  end
end

local function release(owner, serial, cost)
  local text = redis.call('HGET', prefix .. 'holds:' .. owner, serial)
  if not text then return false end
  local hold = cjson.decode(text)
  for _, account in ipairs(hold.accounts) do
    local key = prefix .. 'account:' .. account.name
    if cost > 0 then redis.call('HINCRBY', key, 'spent:' .. call.ledger, cost) end
    if redis.call('HINCRBY', key, 'held:' .. owner, -hold.amount) <= 0 then redis.call('HDEL', key, 'held:' .. owner) end
    redis.call('PEXPIRE', key, account.ttl)
  end
  redis.call('HDEL', prefix .. 'holds:' .. owner, serial)
  return true
end

local function releaseAll(owner, kept)
  for _, serial in ipairs(redis.call('HKEYS', prefix .. 'holds:' .. owner)) do
    if not kept[serial] then release(owner, serial, 0) end
  end
end

local function balance(name)
  local found = { spent = 0, held = 0, ledgers = {} }
  local fields = redis.call('HGETALL', prefix .. 'account:' .. name)
  for i = 1, #fields, 2 do
    local kind, who = string.match(fields[i], '(%a+):(.*)')
    local amount = tonumber(fields[i + 1])
    if kind == 'spent' then found.ledgers[who] = amount end
    if kind == 'spent' or redis.call('EXISTS', prefix .. 'lease:' .. who) == 0 then
      found.spent = found.spent + amount
    else
      found.held = found.held + amount
    end
  end
  return found
end

local function answer(state)
  local balances = {}
  for _, account in ipairs(call.accounts) do balances[account.name] = balance(account.name) end
  return cjson.encode({ state = state, balances = balances })
end

if call.operation == 'restore' then
  local unknown = redis.call('SADD', prefix .. 'ledgers', call.ledger) == 1
  if unknown and call.returning and redis.call('SADD', prefix .. 'ledgers', 'rebuilt') == 1 then
    redis.call('SET', prefix .. 'rebuilding', 1, 'PX', REBUILD_MS)
  end
  for _, total in ipairs(call.totals) do
    local key, field = prefix .. 'account:' .. total.name, 'spent:' .. total.ledger
    if total.spent > (tonumber(redis.call('HGET', key, field)) or 0) then
      redis.call('HSET', key, field, total.spent)
      redis.call('PEXPIRE', key, total.ttl)
    end
  end
  for _, owner in ipairs(call.ended) do releaseAll(owner, {}) end
  releaseAll(call.owner, call.kept)
  for _, hold in ipairs(call.holds) do add(hold) end
  redis.call('SET', lease, 1, 'PX', LEASE_MS)
  return answer('done')
end

if redis.call('PEXPIRE', lease, LEASE_MS) == 0 then return answer('stale') end

if call.operation == 'reserve' then
  if redis.call('EXISTS', prefix .. 'rebuilding') == 1 then return answer('rebuilding') end
  for _, account in ipairs(call.accounts) do
    local found = balance(account.name)
    if found.spent + found.held + call.hold.amount > account.limit then return answer('refused') end
  end
  add(call.hold)
elseif call.operation == 'settle' then
  if not release(call.owner, call.serial, call.cost) then return answer('stale') end
end
return answer('done')`;

export interface SharedHold {
  readonly serial: number;
  readonly amount: Micros;
  readonly accounts: readonly { readonly name: string; readonly ttl: number }[];
}

export type Operation =
  | { readonly operation: "read" }
  | { readonly operation: "reserve"; readonly hold: SharedHold }
  | { readonly operation: "settle"; readonly serial: number; readonly cost: Micros }
  | {
      readonly operation: "restore";
      /** This ledger has been in Redis before. */
      readonly returning: boolean;
      readonly totals: readonly { name: string; ledger: string; spent: Micros; ttl: number }[];
      /** Owners whose holds the totals now include. */
      readonly ended: readonly string[];
      readonly holds: readonly SharedHold[];
      /** The serials of the open holds, and of those still being asked for. */
      readonly kept: Readonly<Record<number, true>>;
    };

export interface Answer {
  /** `stale`: Redis does not know what it should of this process, which must restore it. */
  readonly state: "done" | "refused" | "stale" | "rebuilding";
  readonly balances: Readonly<
    Record<string, { readonly spent: Micros; readonly held: Micros; readonly ledgers: Record<string, Micros> }>
  >;
}
