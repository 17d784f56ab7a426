#!/usr/bin/env bash
# Succeeds while the proxy answers. The images have no curl, and starting Node for this would take 40 MB each time.
set -euo pipefail
exec 3<>"/dev/tcp/127.0.0.1/${DELTAPROXY_PORT:-4000}"
printf 'GET /health HTTP/1.0\r\nHost: localhost\r\n\r\n' >&3
read -r -t 4 _ status _ <&3
[[ $status == 200 ]]
