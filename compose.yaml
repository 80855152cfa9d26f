# `docker compose up` serves the page at http://localhost:8770/ and prints a link that signs you in.
# A variable without a value here is taken from .env beside this file. Other settings go in config/.env.
# docs/container.md has the rest.

x-autodl: &autodl
  build: .
  restart: unless-stopped
  # A live recording needs time to be finished.
  stop_grace_period: 1m

x-machine: &machine
  PUID:
  PGID:
  UMASK:
  TZ:

services:
  autodl:
    <<: *autodl
    ports:
      - "8770:8770"
    environment:
      <<: *machine
      TELEGRAM_BOT_TOKEN:
      TELEGRAM_ADMIN_IDS:
      TELEGRAM_API_ROOT:
      WEB_PASSWORD:
      PUBLIC_URL:
      REDIS_URL:
    volumes:
      - ./config:/config
      - ./downloads:/downloads
      # For the profile bot-api, whose server keeps the lists that you upload here.
      - bot-api:/bot-api

  # Sends files of up to 2000 MB. Set TELEGRAM_API_ROOT=http://bot-api:8081, PUID and PGID too.
  bot-api:
    profiles: [bot-api]
    image: aiogram/telegram-bot-api:latest
    restart: unless-stopped
    # The image's own entry point would run it as a user whose files autodl cannot read.
    user: "${PUID:-0}:${PGID:-0}"
    entrypoint: ["telegram-bot-api", "--local", "--dir=/bot-api"]
    # The new volume gets its permissions from autodl's image.
    depends_on: [autodl]
    environment:
      TELEGRAM_API_ID:
      TELEGRAM_API_HASH:
    volumes:
      - bot-api:/bot-api
      - ./downloads:/downloads:ro

  # Makes PO tokens for YouTube. yt-dlp needs its plugin too, in the same version; see docs/yt-dlp.md.
  # It has no password, so its port must not be published.
  po-tokens:
    profiles: [po-tokens]
    image: brainicism/bgutil-ytdlp-pot-provider:2.0.2
    restart: unless-stopped
    init: true

  # Set REDIS_URL=redis://redis too. Redis has no password here, so its port must not be published.
  redis:
    profiles: [fleet]
    image: redis:7-alpine
    restart: unless-stopped
    command: ["redis-server", "--appendonly", "yes", "--maxmemory-policy", "noeviction"]
    volumes:
      - redis:/data

  worker:
    <<: *autodl
    profiles: [fleet]
    command: ["run", "--role", "worker"]
    depends_on: [redis]
    environment:
      <<: *machine
      REDIS_URL: redis://redis
    volumes:
      - ./downloads:/downloads

volumes:
  bot-api:
  redis:
