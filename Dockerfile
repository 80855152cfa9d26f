# Any Debian image with Node 20.20 or later, its headers and npm will do.
ARG BASE_IMAGE=node:24-bookworm-slim

# The packages that autodl runs with. SQLite's addon is compiled where no prebuilt one can be fetched.
FROM ${BASE_IMAGE} AS packages
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates g++ make python3
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts \
  && npm_config_nodedir="$(dirname "$(dirname "$(command -v node)")")" npm rebuild better-sqlite3 \
  && cd node_modules/better-sqlite3 \
  && rm -rf deps build/deps build/Release/obj build/Release/obj.target build/Release/sqlite3.a

FROM ${BASE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build

FROM ${BASE_IMAGE}
RUN apt-get update \
  && apt-get install -y --no-install-recommends \
    aria2 ca-certificates ffmpeg python3 python3-brotli python3-mutagen python3-pycryptodome tini tzdata \
  && rm -rf /var/lib/apt/lists/*
WORKDIR /app
COPY --from=packages /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
COPY migrations migrations
COPY python python
COPY container container

# Any user may write to a new volume, since `user:` can name any.
RUN chmod -R a+rX package.json container dist migrations python \
  && python3 -m compileall -q python \
  && install -m 755 container/autodl.sh /usr/local/bin/autodl \
  && install -d -m 1777 -o 1000 -g 1000 /config /downloads /bot-api

# This copy of yt-dlp serves until autodl has fetched the one in /config, which it keeps current.
ARG YTDLP_UPDATE_URL
RUN DATA_DIR=/opt/autodl node dist/cli.js update \
  && chmod -R a+rX /opt/autodl \
  && ln -s /opt/autodl/yt-dlp/current/unpacked/yt-dlp /usr/local/bin/yt-dlp \
  && yt-dlp --version

ENV DOWNLOAD_DIR=/downloads WEB_HOST=0.0.0.0 WEB_PORT=8770 METRICS_PORT=8771 LANG=C.UTF-8
WORKDIR /config
VOLUME ["/config", "/downloads"]
EXPOSE 8770
# /healthz does not answer while a large database is upgraded. Its first good answer ends the start period.
HEALTHCHECK --interval=30s --timeout=10s --start-period=1h CMD ["node", "/app/container/healthcheck.js"]
ENTRYPOINT ["tini", "--", "autodl"]
CMD ["web"]
