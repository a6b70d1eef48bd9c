# The distributed set-up. It needs a database password of letters and digits; see docs/operations.md.
name: baravard

x-baravard: &baravard
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 15s
  environment:
    BARAVARD_DATABASE_URL: postgresql://baravard:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/baravard
    BARAVARD_BROKER_URL: redis://redis:6379/0
    BARAVARD_REQUIRE_KEYS: "true"
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  migrate:
    <<: *baravard
    command: [migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  api:
    <<: *baravard
    command: [api, --host, 0.0.0.0, --port, "8000"]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      timeout: 5s
      start_period: 60s

  worker:
    <<: *baravard
    command: [worker]

  scheduler:
    <<: *baravard
    command: [scheduler]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: baravard
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, baravard]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    # The database is the truth, so the broker need keep nothing.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  database:
