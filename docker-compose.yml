# PostgreSQL, a coordinator and workers. docs/operations.md explains it.
#
#   printf 'POSTGRES_PASSWORD=%s\nSTARFIT_TOKEN=%s\n' "$(openssl rand -hex 24)" "$(openssl rand -hex 24)" > .env
#   docker compose up --detach --scale worker=4

x-starfit: &starfit
  build: .
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-node: &node
  <<: *starfit
  restart: unless-stopped
  tmpfs: [/run/starfit:mode=1777]
  volumes:
    - tls:/tls:ro
    - /tmp
  depends_on:
    postgres: {condition: service_healthy}
    certificates: {condition: service_completed_successfully}
  healthcheck:
    test: [CMD-SHELL, "find /run/starfit/healthy -mmin -1 | grep -q ."]
    interval: 10s
    start_period: 60s

x-environment: &environment
  STARFIT_DB: postgres://starfit@postgres/starfit
  PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
  STARFIT_TLS: /tls

services:
  postgres:
    image: postgres:17
    user: postgres
    restart: unless-stopped
    command: [postgres, -c, max_connections=300, -c, shared_buffers=512MB, -c, max_wal_size=1GB, -c, wal_buffers=64MB,
      -c, autovacuum_naptime=3s, -c, autovacuum_vacuum_cost_delay=0]
    environment:
      POSTGRES_USER: starfit
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    shm_size: 256m
    stop_grace_period: 60s
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, starfit]
      interval: 5s
      start_period: 60s

  # Makes the nodes' certificates at the first start, and checks them at later ones.
  certificates:
    <<: *starfit
    restart: "no"
    command: [certificates, /tls]
    volumes:
      - tls:/tls

  coordinator:
    <<: *node
    command: coordinator --listen http://0.0.0.0:8080 --cluster 0.0.0.0:4053 --log-format json --health-file /run/starfit/healthy
    environment:
      <<: *environment
      STARFIT_TOKEN: ${STARFIT_TOKEN:?Set STARFIT_TOKEN in .env}
      STARFIT_WEBHOOK: ${STARFIT_WEBHOOK:-}
    ports:
      - 127.0.0.1:${STARFIT_PORT:-8080}:8080

  worker:
    <<: *node
    command: >-
      worker --join coordinator:4053 --threads ${WORKER_THREADS:-2} --memory ${WORKER_MEMORY:-4G}
      --log-format json --health-file /run/starfit/healthy
    environment: *environment
    depends_on:
      coordinator: {condition: service_healthy}
    # A worker takes up to a minute to finish its running units.
    stop_grace_period: 75s
    deploy:
      replicas: 2

volumes:
  database:
  tls:
