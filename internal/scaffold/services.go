package scaffold

import (
	"cmp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/repo/source"
)

// recipe is the part of a tier's config that runs one kind of database, as lines of YAML.
type recipe struct {
	service, setup, beforeEach, env, inputs []string
}

func (d *draft) postgresRecipe(variable string) recipe {
	variable = cmp.Or(variable, "DATABASE_URL")
	migrations := d.findMigrations(variable)
	migrate := "# Add the command that migrates the database named template."
	if migrations.command != "" {
		migrate = "- " + scalar(migrations.command)
	}
	return recipe{
		service: []string{
			"postgres:  # needs Postgres' programs on PATH, and a user other than root",
			"  run: >-",
			`    initdb -U postgres -A trust --no-sync "$PLEXTEST_SERVICE_DIR" &&`,
			`    exec postgres -D "$PLEXTEST_SERVICE_DIR" -p "$PLEXTEST_SERVICE_PORT" -k '' -c fsync=off`,
			`  ready: pg_isready -h 127.0.0.1 -p "$PLEXTEST_SERVICE_PORT" -U postgres`,
		},
		setup:      []string{"- dropdb --if-exists template && createdb template", migrate},
		beforeEach: []string{`- dropdb -f --if-exists "$PGDATABASE" && createdb -T template "$PGDATABASE"`},
		env: []string{
			"PGHOST: '${{ services.postgres.host }}'",
			"PGPORT: '${{ services.postgres.port }}'",
			"PGUSER: postgres",
			"PGSSLMODE: disable",
			"PGDATABASE: 't${{ slot }}'",
			variable + ": 'postgres://postgres@${{ services.postgres }}/t${{ slot }}?sslmode=disable'",
		},
		inputs: migrations.inputs,
	}
}

func redisRecipe(variable string) recipe {
	variable = cmp.Or(variable, "REDIS_URL")
	r := recipe{service: []string{
		"redis:",
		`  run: exec redis-server --bind 127.0.0.1 --port "$PLEXTEST_SERVICE_PORT" --save '' --databases 256`,
	}}
	if strings.Contains(variable, "_ADDR") {
		// An address names no database, so the slots cannot each have one.
		r.env = []string{variable + ": '${{ services.redis }}'  # every test process shares this server's data"}
		return r
	}
	r.beforeEach = []string{`- redis-cli -u "$` + variable + `" flushdb`}
	r.env = []string{variable + ": 'redis://${{ services.redis }}/${{ slot }}'"}
	return r
}

// offerServices drafts, in comments, the keys that start the databases of a tier's tests.
func (d *draft) offerServices(connections []connection) {
	var all recipe
	for _, c := range connections {
		d.line("  # Tests in %s connect to %s.", abbreviate(c.dirs), c.name)
		var r recipe
		switch c.database {
		case postgres:
			r = d.postgresRecipe(c.variable)
		case redis:
			r = redisRecipe(c.variable)
		default:
			d.line("  # Start it under services or compose, and give the tests its address in env.")
		}
		all.service = append(all.service, r.service...)
		all.setup = append(all.setup, r.setup...)
		all.beforeEach = append(all.beforeEach, r.beforeEach...)
		all.env = append(all.env, r.env...)
		all.inputs = append(all.inputs, r.inputs...)
	}
	if len(all.service) == 0 {
		return
	}
	d.line("  # To have plextest run that for them, check these lines and uncomment them:")
	d.offerKey("services:  # each gets a free port and an empty folder", all.service)
	d.offerKey("setup:  # once, when the services are ready", all.setup)
	d.offerKey("before_each:  # before each test process, so that packages run in parallel on fresh data", all.beforeEach)
	d.offerKey("env:", all.env)
	d.offerCache(all.inputs)
}

func (d *draft) offerKey(heading string, lines []string) {
	if len(lines) == 0 {
		return
	}
	d.line("  # %s", heading)
	for _, line := range lines {
		d.line("  #   %s", line)
	}
}

func (d *draft) offerCache(inputs []string) {
	d.line("  # cache_results: true  # when nothing that the tests depend on has changed, nothing starts")
	if len(inputs) > 0 {
		d.line("  # setup_inputs: %s  # all that the set-up reads; without this, every file counts", list(inputs))
	}
}

// dockerDirs returns the packages of a tier whose tests start containers.
func (d *draft) dockerDirs(tags []string, inTier func(source.Use) bool) (dirs []string) {
	for _, use := range d.uses(tags, source.UsesDocker) {
		if inTier(use) {
			dirs = append(dirs, use.Dir)
		}
	}
	return dirs
}

// scalar writes text as the item of a block list, in which fewer characters need quotes than in a [list].
func scalar(text string) string {
	var read []any
	err := yaml.Unmarshal([]byte("- "+text), &read)
	if err == nil && len(read) == 1 && read[0] == text {
		return text
	}
	return strconv.Quote(text)
}
