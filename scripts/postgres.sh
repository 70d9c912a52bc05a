# shellcheck shell=bash
# A private PostgreSQL server for the scripts beside this file, which source it.
#
#   postgres_start FOLDER   starts one with its files in FOLDER, and sets postgres_connection
#   postgres_restart MODE   restarts it: fast is an orderly stop, and immediate a crash
#   postgres_stop           stops it; does nothing where none was started
#
# The server has no TCP port, only a socket in a folder that no other user can enter.

postgres_bin=
postgres_folder=

# Not under TMPDIR, which may be closed to the server's user, or too long for the name of a socket.
postgres_temporary_folder() {
  mktemp -d "/tmp/$1.XXXXXX"
}

postgres_find() {
  local folder
  while IFS= read -r folder; do
    if [[ -x $folder/initdb && -x $folder/pg_ctl ]]; then
      postgres_bin=$folder
      return 0
    fi
  done < <(
    printf '%s\n' /usr/lib/postgresql/*/bin /usr/pgsql-*/bin /{opt/homebrew,usr/local}/opt/postgresql*/bin | sort -rV
    tr : '\n' <<<"$PATH" 2>/dev/null
  )
  return 1
}

postgres_install() {
  local sudo=()
  ((EUID == 0)) || sudo=(sudo)
  echo "Installing PostgreSQL." >&2
  if command -v apt-get >/dev/null; then
    ${sudo[@]+"${sudo[@]}"} sh -c 'apt-get update -qq; DEBIAN_FRONTEND=noninteractive apt-get install -y -qq postgresql' >&2
  elif command -v dnf >/dev/null; then
    ${sudo[@]+"${sudo[@]}"} dnf install -y postgresql-server >&2
  elif command -v brew >/dev/null; then
    brew install postgresql@17 >&2
  fi
}

# PostgreSQL refuses to run as root.
postgres_run() {
  local program=$postgres_bin/$1
  shift
  if ((EUID == 0)); then
    (cd / && runuser -u "$postgres_user" -- "$program" "$@")
  else
    "$program" "$@"
  fi
}

postgres_start() {
  if ! postgres_find && ! { postgres_install && postgres_find; }; then
    echo "PostgreSQL 13 or later is needed. Install it, and put its initdb on PATH." >&2
    return 1
  fi

  postgres_folder=$1/postgres
  mkdir -m 700 "$postgres_folder"
  if ((EUID == 0)); then
    postgres_user=nobody
    id postgres &>/dev/null && postgres_user=postgres
    chmod go+x "$1"
    chown "$postgres_user" "$postgres_folder"
  fi

  postgres_run initdb --pgdata "$postgres_folder/data" --username starfit --auth trust \
    --encoding UTF8 --locale C --no-sync >/dev/null
  cat >>"$postgres_folder/data/postgresql.conf" <<SETTINGS
listen_addresses = ''
port = 5432
unix_socket_directories = '${postgres_folder//\'/\'\'}'
max_connections = 200
shared_buffers = 512MB
max_wal_size = 1GB
wal_buffers = 64MB
autovacuum_naptime = 3s
autovacuum_vacuum_cost_delay = 0
SETTINGS
  if ! PGPORT=5432 postgres_run pg_ctl start --pgdata "$postgres_folder/data" --log "$postgres_folder/log" --wait --silent; then
    cat "$postgres_folder/log" >&2
    return 1
  fi

  # shellcheck disable=SC2034
  postgres_connection="Host=$postgres_folder;Username=starfit;Database=postgres"
}

postgres_restart() {
  PGPORT=5432 postgres_run pg_ctl restart --pgdata "$postgres_folder/data" --log "$postgres_folder/log" \
    --mode "$1" --wait --silent
}

postgres_stop() {
  if [[ -n $postgres_folder && -f $postgres_folder/data/postmaster.pid ]]; then
    postgres_run pg_ctl stop --pgdata "$postgres_folder/data" --mode immediate --wait --silent
  fi
}
