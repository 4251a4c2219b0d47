#!/bin/sh
# Runs a throwaway Postgres in the folder and on the port that plextest gives it.
set -eu

# Postgres refuses to run as root, which is the usual user in a CI container.
if [ "$(id -u)" = 0 ]; then
	chown nobody "$PLEXTEST_SERVICE_DIR"
	exec setpriv --reuid nobody --regid "$(id -g nobody)" --clear-groups sh -s <"$0"
fi

# Debian keeps the server's programs off PATH.
for programs in /usr/lib/postgresql/*/bin; do
	PATH=$PATH:$programs
done

cd "$PLEXTEST_SERVICE_DIR"
initdb --username postgres --auth trust --no-sync data
exec postgres -D data -p "$PLEXTEST_SERVICE_PORT" -k '' -c fsync=off
