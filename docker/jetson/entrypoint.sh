#!/usr/bin/env bash
# Runs Ollama and deltaproxy, and ends when either does. Arguments go to `deltaproxy serve`.
# Standard output is left to the proxy's JSON log.
set -uo pipefail

say() { echo "entrypoint: $*" >&2; }

# A container cannot see which JetPack it runs on. Ollama takes 5 or 6, and for 7 wants its standard build.
case ${JETSON_JETPACK:-} in
  5 | 6) ;;
  7) unset JETSON_JETPACK ;;
  "") say "JETSON_JETPACK is not set. On JetPack 5 or 6, Ollama needs it to use the GPU." ;;
  *)
    say "JETSON_JETPACK is \"$JETSON_JETPACK\". Set it to 5, 6 or 7."
    exit 2
    ;;
esac

# A model that is in the volume is never pulled again, so a restart needs no network.
pull_missing() {
  local pause=2 missing model
  until ollama list >/dev/null 2>&1; do sleep 0.5; done
  while true; do
    missing=0
    for model in "$@"; do
      ollama show "$model" >/dev/null 2>&1 && continue
      say "pulling $model"
      ollama pull "$model" >&2 && continue
      say "could not pull $model. Check its name and the network. The next try is in $pause s."
      missing=1
    done
    ((missing)) || break
    sleep "$pause"
    pause=$((pause < 300 ? pause * 2 : pause))
  done
  say "the configured models are in place"
}

# The proxy goes first, because the replies that it drains still need Ollama.
finish() {
  trap '' TERM INT HUP
  kill -TERM -- "-$puller" "$proxy" 2>/dev/null
  wait "$proxy" 2>/dev/null
  kill -TERM "$ollama" 2>/dev/null
  for _ in {1..50}; do kill -0 "$ollama" 2>/dev/null && sleep 0.1; done
  kill -KILL -- "-$ollama" 2>/dev/null
  exit "$1"
}

# As a container's first process, this script would otherwise ignore a stop that comes early.
trap 'exit 0' TERM INT
trap : HUP
models=$(configured-models) || exit

# Each child gets a process group of its own. So a pull ends with its loop, and Ctrl-C comes only to this script.
set -m
ollama serve >&2 </dev/null &
ollama=$!
deltaproxy serve --no-tui "$@" </dev/null &
proxy=$!
# shellcheck disable=SC2086 # One name per line.
pull_missing $models </dev/null &
puller=$!
set +m

trap 'finish 0' TERM INT
trap 'kill -HUP "$proxy"' HUP

# `wait -n` also returns for a signal, and when the pulls are done.
while kill -0 "$ollama" 2>/dev/null && kill -0 "$proxy" 2>/dev/null; do wait -n; done
if kill -0 "$proxy" 2>/dev/null; then say "Ollama has ended"; else say "deltaproxy has ended"; fi
finish 1
