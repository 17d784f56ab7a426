# Serves the proxy to the network on port 443, behind Traefik, with a certificate from Let's Encrypt.
#   docker compose -f compose.yaml -f compose.production.yaml up -d --build
services:
  traefik:
    image: docker.io/library/traefik:v3.7
    # The route is in a file, so Traefik needs no Docker socket. Its access log stays off, since a path can hold a key.
    command:
      - --providers.file.directory=/etc/traefik/routes
      - --entrypoints.https.address=:443
      - --entrypoints.https.transport.lifecycle.gracetimeout=30s
      - --certificatesresolvers.letsencrypt.acme.tlschallenge=true
      - --certificatesresolvers.letsencrypt.acme.email=${ACME_EMAIL:?set it in docker/.env}
      - --certificatesresolvers.letsencrypt.acme.storage=/certificates/acme.json
      - --global.checknewversion=false
      - --log.format=json
    environment:
      DELTAPROXY_DOMAIN: ${DELTAPROXY_DOMAIN:?set it in docker/.env to this machine's public name}
    ports: ["443:443"]
    volumes: ["./traefik:/etc/traefik/routes:ro,z", "certificates:/certificates"]
    depends_on: [proxy]
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    cap_add: [NET_BIND_SERVICE]
    security_opt: ["no-new-privileges:true"]
    logging: { driver: local }
    stop_grace_period: 35s

volumes:
  certificates:
