# A server on 127.0.0.1:8000, two workers, and the PostgreSQL that holds their jobs.
# More workers: docker compose up --scale worker=8
x-maintopt: &maintopt
  build: .
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["socket:/var/run/postgresql"]
  depends_on:
    database:
      condition: service_healthy

x-database-url: &database-url postgresql://maintopt@/maintopt?host=/var/run/postgresql

services:
  server:
    <<: *maintopt
    ports: ["127.0.0.1:8000:8000"]
    environment:
      MAINTOPT_DATABASE_URL: *database-url
      MAINTOPT_JOB_WORKERS: "0"
      MAINTOPT_API_KEYS: ${MAINTOPT_API_KEYS:-}

  worker:
    <<: *maintopt
    command: [worker]
    network_mode: none
    environment:
      MAINTOPT_DATABASE_URL: *database-url
    healthcheck:
      disable: true # A worker serves no HTTP; /metrics on the server counts the live ones.
    deploy:
      replicas: 2

  # It has no network and is reached only through the shared socket, so it needs no password.
  # For workers on other machines, use a PostgreSQL of your own: see docs/running.md.
  database:
    image: postgres:15
    restart: unless-stopped
    network_mode: none
    environment:
      POSTGRES_USER: maintopt
      POSTGRES_HOST_AUTH_METHOD: trust
    volumes: ["socket:/var/run/postgresql", "database:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which is closed while the image is still creating the database.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=maintopt]
      interval: 2s
      retries: 30

volumes:
  database:
  socket:
