package scaffold

import (
	"regexp"
	"strings"
	"testing"
)

var (
	offeredKey  = regexp.MustCompile(`(?m)^  # ((services|setup|before_each|env|cache_results|setup_inputs):|  )`)
	usesPgx     = "-- store/store.go --\npackage store\nimport \"github.com/jackc/pgx/v5\"\n"
	usesRedis   = "-- queue/queue.go --\npackage queue\nimport \"github.com/redis/go-redis/v9\"\n"
	readsDSN    = "var dsn = os.Getenv(\"SHOP_DB_URL\")\n"
	storeTest   = "-- store/a_test.go --\npackage store\n"
	taggedStore = tagged("store/a_test.go", "integration")
)

func TestDraftOffersWhatTheTestsNeed(t *testing.T) {
	for name, test := range map[string]struct {
		files        string
		shows, hides []string
	}{
		"Postgres, with a program that migrates": {
			files: usesPgx + taggedStore + readsDSN + "-- db/migrations/1.sql --\n-- cmd/migrate/main.go --\npackage main",
			shows: []string{
				"Tests in store connect to Postgres", "SHOP_DB_URL: 'postgres://", "go run ./cmd/migrate",
				"before_each:", "cache_results: true", "setup_inputs: [db/migrations, ./cmd/migrate]",
			},
			hides: []string{"unit:", "redis"},
		},
		"untagged tests that connect through a helper": {
			files: usesPgx + storeTest + "import \"example.com/shop/v2/dbtest\"\n" +
				"-- dbtest/db.go --\npackage dbtest\nimport \"testing\"\nvar db, _ = shopdb.Open(\"pgx\", dsn)\n" +
				"-- a: b/migrations/1.down.sql --\n-- a: b/migrations/1.up.sql --",
			shows: []string{"unit:\n  # Tests in store connect to Postgres", "DATABASE_URL:", "'a: b/migrations'/*.up.sql"},
		},
		"goose": {
			files: usesPgx + taggedStore + readsDSN + "-- migrations/1.sql --\n-- +goose Up",
			shows: []string{"goose -dir migrations postgres"},
		},
		"Postgres and Redis": {
			files: usesPgx + usesRedis + taggedStore + "var queue = os.Getenv(\"REDIS_URL\")\n" +
				"var db, _ = sql.Open(\"pgx\", os.Getenv(\"TEST_DSN\"))\n",
			shows: []string{"TEST_DSN: 'postgres://", "REDIS_URL: 'redis://", "Add the command that migrates"},
			hides: []string{"setup_inputs"},
		},
		"MySQL": {
			files: taggedStore + "import _ \"github.com/go-sql-driver/mysql\"\n" + readsDSN,
			shows: []string{"connect to MySQL"},
			hides: []string{"initdb"},
		},
		"a product that connects, with tests that do not": {
			files: usesPgx + "var conn, _ = pgx.Connect(ctx, os.Getenv(\"DATABASE_URL\"))\n" + storeTest +
				"var db, _ = sql.Open(\"sqlite\", os.Getenv(\"TEST_DSN\"))\n" +
				usesRedis + "-- queue/a_test.go --\npackage queue\nimport \"github.com/alicebob/miniredis/v2\"\n" +
				"import \"github.com/redis/go-redis/v9\"\nvar client = redis.NewClient(nil)\n",
			hides: []string{"connect to", "services:"},
		},
		"tests that start their own database": {
			files: usesPgx + taggedStore + "import \"github.com/testcontainers/testcontainers-go\"\n" + readsDSN,
			shows: []string{"Tests in store start containers", "cache_results: true"},
			hides: []string{"initdb"},
		},
		"untagged tests that start containers": {
			files: storeTest + "import \"github.com/ory/dockertest/v3\"\n",
			shows: []string{"the unit tier needs a Docker engine"},
		},
		"a compose file for the tests": {
			files: usesPgx + taggedStore + readsDSN + "-- compose.test.yaml --\nservices: {db: {}}",
			shows: []string{"  compose: {file", "cache_results: true"},
			hides: []string{"initdb"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			text, err := Draft(t.Context(), defaultsFor(t, test.files))
			if err != nil {
				t.Fatal(err)
			}
			for _, want := range test.shows {
				if !strings.Contains(string(text), want) {
					t.Errorf("want %q in:\n%s", want, text)
				}
			}
			for _, unwanted := range test.hides {
				if strings.Contains(string(text), unwanted) {
					t.Errorf("want no %q in:\n%s", unwanted, text)
				}
			}
			load(t, text)
			load(t, offeredKey.ReplaceAll(text, []byte("  $1")))
		})
	}
}
