integration:
  services:
    db:
      run: exec sh db/serve.sh
      ready: pg_isready
  # The migrations run once, into a database that is then only copied.
  setup:
    - dropdb --if-exists template && createdb template
    - PGDATABASE=template go run ./cmd/migrate
  # Each test process gets a fresh copy, so the packages can run side by side.
  before_each:
    - dropdb --force --if-exists "$PGDATABASE" && createdb --template template "$PGDATABASE"
  env:
    PGHOST: ${{ services.db.host }}
    PGPORT: ${{ services.db.port }}
    PGDATABASE: test${{ slot }}
    PGUSER: postgres
    PGSSLMODE: disable
  # While neither these nor the tests' code changes, Postgres does not even start.
  cache_results: true
  setup_inputs: [db, ./cmd/migrate]
