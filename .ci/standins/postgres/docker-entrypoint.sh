#!/bin/sh
# Keeps the habit of the postgres image that a fixture must cope with: a server that
# listens only on a socket comes up, says that it is ready, and is shut down again.
set -eu

[ "$1" = postgres ] || exec "$@"

if [ "$(id -u)" = 0 ]; then
	mkdir -p "$PGDATA" /var/run/postgresql
	chown postgres:postgres "$PGDATA" /var/run/postgresql
	chmod 700 "$PGDATA"
	chmod 3775 /var/run/postgresql
	exec /usr/bin/setpriv --reuid postgres --regid postgres --clear-groups "$0" "$@"
fi

if [ ! -s "$PGDATA/PG_VERSION" ]; then
	export PGUSER="${POSTGRES_USER:-postgres}"
	echo "${POSTGRES_PASSWORD:?must be set}" >/tmp/password
	# shellcheck disable=SC2086 # the variable holds several arguments
	initdb --username="$PGUSER" --pwfile=/tmp/password ${POSTGRES_INITDB_ARGS:-}
	echo "host all all all scram-sha-256" >>"$PGDATA/pg_hba.conf"
	echo "listen_addresses = '*'" >>"$PGDATA/postgresql.conf"

	program=$1
	shift
	pg_ctl --wait --options="$* -c listen_addresses=''" start
	[ "${POSTGRES_DB:=$PGUSER}" = postgres ] || createdb "$POSTGRES_DB"
	pg_ctl --wait --mode=fast stop
	set -- "$program" "$@"
fi
exec "$@"
