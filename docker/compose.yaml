# deltaproxy, Redis and Ollama. Copy env.example to .env and set a key, then: docker compose up -d --build
name: deltaproxy

x-service: &service
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: { driver: local }

services:
  proxy:
    <<: *service
    build: { context: .., dockerfile: docker/Dockerfile }
    env_file: .env
    environment:
      DELTAPROXY_API_KEY: ${DELTAPROXY_API_KEY:?set it in docker/.env; openssl rand -hex 24 makes one}
      OLLAMA_HOST: http://ollama:11434
      REDIS_URL: redis://redis:6379
    ports: ["${DELTAPROXY_PUBLISH:-127.0.0.1:4000}:4000"]
    volumes: ["data:/data", "./config:/etc/deltaproxy:ro,z"]
    networks: [default, store]
    # The proxy starts without either, and picks them up as they appear.
    depends_on: [redis, ollama]
    read_only: true
    tmpfs: [/tmp]
    init: true
    # Longer than server.drain_seconds, so that replies finish and holds are settled.
    stop_grace_period: 35s

  redis:
    <<: *service
    image: docker.io/library/redis:8-alpine
    command: [redis-server, --appendonly, "yes"]
    user: redis
    volumes: ["redis:/data"]
    networks: [store]
    read_only: true
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 30s
      timeout: 5s

  ollama:
    <<: *service
    image: docker.io/ollama/ollama:${OLLAMA_VERSION:-0.40.14}
    volumes: ["ollama:/root/.ollama"]
    healthcheck:
      test: [CMD, ollama, list]
      interval: 30s
      timeout: 10s
      start_period: 30s

networks:
  store: { internal: true }

volumes:
  data:
  redis:
  ollama:
