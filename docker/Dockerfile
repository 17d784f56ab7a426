# deltaproxy alone, for amd64 and arm64. From the repository's root:
#   docker build -f docker/Dockerfile -t deltaproxy .

# The full image has a compiler, for when SQLite's prebuilt binary cannot be fetched.
FROM docker.io/library/node:24-bookworm AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts && npm rebuild better-sqlite3
COPY tsconfig.json LICENSE ./
COPY scripts scripts
COPY src src
COPY cli cli
COPY watch watch
COPY docker/healthcheck.sh bin/healthcheck
RUN npm run build \
    && npm prune --omit=dev --ignore-scripts \
    && rm -r scripts src cli watch tsconfig.json \
    && ln -s ../dist/cli/main.js bin/deltaproxy \
    && ln -s ../dist/watch/main.js bin/deltaproxy-watch

FROM docker.io/library/node:24-bookworm-slim
COPY --from=build /app /app
WORKDIR /data
RUN chown 1000:1000 .
USER 1000:1000
# The configuration is /etc/deltaproxy/deltaproxy.yaml, if one is mounted.
ENV PATH=/app/bin:$PATH \
    XDG_CONFIG_HOME=/etc \
    DELTAPROXY_DATA_DIR=/data \
    DELTAPROXY_HOST=0.0.0.0 \
    DELTAPROXY_PORT=4000
VOLUME /data
EXPOSE 4000
HEALTHCHECK --interval=30s --timeout=5s --start-period=10s CMD ["healthcheck"]
ENTRYPOINT ["deltaproxy"]
CMD ["serve", "--no-tui"]
