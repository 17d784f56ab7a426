#!/usr/bin/env bash
# Stands in for `ollama` or `deltaproxy`, by the name that it is copied to. It keeps its state beside itself, and notes
# what happens in the file `events`. A file named `offline` fails pulls, and one named `slow` makes them hang.
name=${0##*/}
cd "${0%/*}" || exit
note() { echo "$*" >>events; }

case $1 in
  serve)
    trap 'note "$name reloaded"' HUP
    trap 'sleep 0.1; rm "$name.pid"; note "$name stopped"; exit' TERM
    note "$name started with JetPack ${JETSON_JETPACK-unset}"
    echo $$ >"$name.pid"
    for _ in {1..6000}; do sleep 0.05; done
    ;;
  list) [[ -e ollama.pid ]] ;;
  show) [[ -e ollama.pid && -e model-$2 ]] ;;
  pull)
    [[ -e ollama.pid && ! -e offline ]] || exit 1
    [[ -e slow ]] && sleep 300
    touch "model-$2"
    note "pulled $2"
    ;;
  *) exit 64 ;;
esac
