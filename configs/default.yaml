# Every key of plextest.yaml with its default. Copy only those that you change.
# Paths and package patterns are relative to the folder that holds the file.

# The version of this format.
version: 1
# The oldest plextest that may run this config, such as v1.2.3. An older one says how to install it.
requires: ""

# How many packages, scripts or suites run at once. 0 lets each tier choose.
jobs: 0
# How often a failed test is tried again.
retries: 0
# The time that a tier may spend checking whether passes on a retry were due to the order. 0s is no limit.
order_timeout: 2m
# Tests whose failure leaves the run green up to a date, each as {package, test, reason, until}.
quarantine: []
# Spread every slow package's tests over several processes.
split: false
# Run only share I of N, written I/N.
shard: ""
# An earlier --json result, by which shards are balanced.
timings: ""
# Start nothing new after the first failure.
fail_fast: false
# Fail the run when a test is skipped.
fail_on_skip: false
# Fail the run when a test passes only on a retry.
fail_on_flaky: false
# Exit 4 when a budget is exceeded.
enforce_budgets: false
# Write a JUnit XML report to this file.
junit: ""
# Write the result as JSON to this file.
json: ""
# Write a Markdown report to this file.
markdown: ""
# Write a go test -json stream to this file, or to standard output for "-".
go_json: ""
# Write a page that shows where the time went to this file.
html: ""
# The JUnit report also holds the output of tests that passed.
junit_output: false
# Measure the coverage of every tier.
cover: false
# Write a Cobertura report to this file. It turns cover on.
cobertura: ""
# Where a run with cover on, or plextest report, writes its coverage profile.
coverprofile: ""

# Named overlays of any other keys, chosen with --profile. a+b combines two.
profiles: {}
# What plextest all runs, each entry as TIER or TIER:PROFILE. Empty is each tier once.
matrix: []
# Folders that every tier, and plextest check, leaves out. Globs such as '**/examples' work.
exclude: []

cache:
  # Where the cache is. Empty is the folder plextest in the user's cache folder.
  dir: ""
  # The least recently used entries are removed when the cache outgrows this.
  max_size: 10GiB
  # What makes tests run again: an edit to the declarations that they reach, or to any of the packages that they import.
  reach: declarations
  # Has no effect, and is accepted so that older configs still load.
  trace: auto
  # More variables, such as MY_JOB_*, that count for a result only where a test is seen to read them.
  ignore_env: []
  # More files, such as tmp/**, that count for a result only where a test is seen to open them.
  ignore_files: []
  # How long a pass of a tier with cache_results counts. 0s is no limit.
  max_age: 24h
  # For a package or a script, the files that it reads where plextest cannot see it. They replace every file.
  inputs: {}
  # A folder, or s3://bucket/prefix, from which other machines' passes are used.
  shared: ""
  # Also write this machine's passes there.
  shared_write: false

unit:
  # The packages to test. Empty is every package of every module.
  packages: []
  # The packages to leave out.
  exclude: []
  # go test flags, placed before those on the command line.
  flags: []
  # Variables for the go command, such as CGO_ENABLED or GOARCH. The tests get them too.
  build_env: {}
  # Programs that run beside the tests, by name, each with run, and optionally ready and after_setup.
  # They get $PLEXTEST_SERVICE_PORT and an empty $PLEXTEST_SERVICE_DIR.
  services: {}
  # Services to start with docker compose: its file, which of them (empty is all), and its own profiles.
  compose: {file: "", services: [], profiles: []}
  # Shell commands to run before the tests. NAME=value lines added to $PLEXTEST_ENV_FILE reach later commands and the tests.
  setup: []
  # Shell commands to run before every test process, in its slot, whose number is $PLEXTEST_SLOT.
  before_each: []
  # Packages, scripts or suites that run with nothing beside them.
  exclusive: []
  # Cache the tier's passes. Left empty, only a unit tier with no services or commands does.
  cache_results:
  # The files and Go packages that the services and commands read. Left empty, every file counts; [] is none.
  setup_inputs:
  # Shell commands to run after the tests, and after a failed set-up or Ctrl-C.
  teardown: []
  # How long the services' start, or one of those commands, may take. 0s is no limit.
  setup_timeout: 10m
  # Variables for the tests. ${{ env.NAME }}, ${{ services.NAME }}, ${{ compose.SERVICE.PORT }} and ${{ slot }} are expanded.
  env: {}
  # How long one test may run. 0s leaves only go test's -timeout for the package.
  timeout: 0s
  # The packages whose tests may be spread over several processes.
  split: []
  # Give each test process a loopback of its own, and no other network. Only Linux can.
  offline: false
  # Time limits for the tier and for each top-level test. 0s is no limit.
  budget: {suite: 60s, test: 1s}

integration:
  # The build tags that the tier sets.
  tags: [integration]
  # The tier's packages, tagged or not; the unit tier then leaves them out.
  # Empty is every package whose test binary the tags change.
  packages: []
  # Keep those packages in the unit tier too, where a flag such as -short or a variable tells the tiers apart.
  also_unit: false
  # The packages to leave out.
  exclude: []
  # go test flags, placed before those on the command line.
  flags: []
  # Variables for the go command, such as CGO_ENABLED or GOARCH. The tests get them too.
  build_env: {}
  # Programs that run beside the tests, by name, each with run, and optionally ready and after_setup.
  # They get $PLEXTEST_SERVICE_PORT and an empty $PLEXTEST_SERVICE_DIR.
  services: {}
  # Services to start with docker compose: its file, which of them (empty is all), and its own profiles.
  compose: {file: "", services: [], profiles: []}
  # Shell commands to run before the tests. NAME=value lines added to $PLEXTEST_ENV_FILE reach later commands and the tests.
  setup: []
  # Shell commands to run before every test process, in its slot, whose number is $PLEXTEST_SLOT.
  before_each: []
  # Packages, scripts or suites that run with nothing beside them.
  exclusive: []
  # Cache the tier's passes. Left empty, only a unit tier with no services or commands does.
  cache_results:
  # The files and Go packages that the services and commands read. Left empty, every file counts; [] is none.
  setup_inputs:
  # Shell commands to run after the tests, and after a failed set-up or Ctrl-C.
  teardown: []
  # How long the services' start, or one of those commands, may take. 0s is no limit.
  setup_timeout: 10m
  # Variables for the tests. ${{ env.NAME }}, ${{ services.NAME }}, ${{ compose.SERVICE.PORT }} and ${{ slot }} are expanded.
  env: {}
  # How long one test may run. 0s leaves only go test's -timeout for the package.
  timeout: 0s
  # The packages whose tests may be spread over several processes.
  split: []
  # Run one test at a time, unless --jobs is given.
  serial: true
  # Time limits for the tier, each test, one fixture's start, and several started together.
  budget: {suite: 3m, test: 0s, fixture: 60s, fixtures: 90s}

script:
  # The folder that is searched for *_test.sh.
  dir: scripts
  # The folder in which scripts start. Empty is the root.
  workdir: ""
  # Also run the *.bats files in dir, with bats.
  bats: false
  # Other test tools, each with name and run. A JUnit report written to $PLEXTEST_JUNIT_FILE gives the rows.
  commands: []
  # A shell command that builds the binary, run once before the scripts.
  build: ""
  # The binary under test.
  binary: ""
  # Programs that run beside the tests, by name, each with run, and optionally ready and after_setup.
  # They get $PLEXTEST_SERVICE_PORT and an empty $PLEXTEST_SERVICE_DIR.
  services: {}
  # Services to start with docker compose: its file, which of them (empty is all), and its own profiles.
  compose: {file: "", services: [], profiles: []}
  # Shell commands to run before the tests. NAME=value lines added to $PLEXTEST_ENV_FILE reach later commands and the tests.
  setup: []
  # Shell commands to run before every test process, in its slot, whose number is $PLEXTEST_SLOT.
  before_each: []
  # Packages, scripts or suites that run with nothing beside them.
  exclusive: []
  # Cache the tier's passes. Left empty, only a unit tier with no services or commands does.
  cache_results:
  # The files and Go packages that the services and commands read. Left empty, every file counts; [] is none.
  setup_inputs:
  # Shell commands to run after the tests, and after a failed set-up or Ctrl-C.
  teardown: []
  # How long the services' start, or one of those commands, may take. 0s is no limit.
  setup_timeout: 10m
  # Variables for the scripts. ${{ env.NAME }}, ${{ services.NAME }}, ${{ compose.SERVICE.PORT }} and ${{ slot }} are expanded.
  env: {}
  # How long one script may run.
  timeout: 10m
  # Time limits for the tier and for each script.
  budget: {suite: 0s, test: 60s}

e2e:
  # The folder that is searched for suites.
  dir: tests/e2e
  # The suites' folders. Empty is every suite under dir.
  suites: []
  # Go packages whose tests run against the cluster. The other tiers leave them out.
  packages: []
  # The build tags for those packages.
  tags: []
  # go test flags for those packages.
  flags: []
  # Variables for the go command, such as CGO_ENABLED or GOARCH. The tests get them too.
  build_env: {}
  # Folders, files or globs of *_test.sh scripts that run against the cluster. The script tier leaves them out.
  scripts: []
  # Shell commands that run against the cluster as tests, each with name and run.
  commands: []
  # A shell command that builds what the images copy in, run while the cluster starts.
  build: ""
  # Shell commands to run once the cluster is ready and holds the images.
  setup: []
  # Shell commands to run before every test process, in its slot, whose number is $PLEXTEST_SLOT.
  before_each: []
  # Packages, scripts or suites that run with nothing beside them.
  exclusive: []
  # Cache the tier's passes. Left empty, only a unit tier with no services or commands does.
  cache_results:
  # The files and Go packages that the services and commands read. Left empty, every file counts; [] is none.
  setup_inputs:
  # Shell commands to run after the tests, while the cluster is still there.
  teardown: []
  # Programs that run beside the tests, by name, each with run, and optionally ready and after_setup.
  # They get $PLEXTEST_SERVICE_PORT and an empty $PLEXTEST_SERVICE_DIR.
  services: {}
  # Services to start with docker compose: its file, which of them (empty is all), and its own profiles.
  compose: {file: "", services: [], profiles: []}
  # How long the services' start, or one of those commands, may take. 0s is the same as timeout.
  setup_timeout: 0s
  # Variables for the set-up commands and the tests. ${{ env.NAME }}, ${{ services.NAME }}, ${{ compose.SERVICE.PORT }} and ${{ slot }} are expanded.
  env: {}
  # How long the cluster's creation, one test, one run of Playwright or one set-up command may take.
  timeout: 30m
  # Where a failed run leaves the cluster's logs.
  artifacts: artifacts/e2e
  cluster:
    # kind, existing or none.
    provider: kind
    # kind's node image. Empty is kind's own default.
    node_image: ""
    # A kind config file.
    kind_config: ""
    # How long the nodes may take to become ready.
    ready_timeout: 5m
    # For an existing cluster: its kubeconfig file.
    kubeconfig: ""
    # For an existing cluster: its context.
    context: ""
  chainsaw:
    # A Chainsaw Configuration. Empty is chainsaw-config.yaml in dir, if it is one.
    config: ""
    # More arguments for chainsaw test.
    flags: []
  playwright:
    # The folder of the Playwright config. Empty searches for one; none runs no specs.
    dir: ""
    # More arguments for playwright test.
    flags: []
  # Time limits for the tier and for each test.
  budget: {suite: 0s, test: 120s}

fuzz:
  # How long plextest fuzz runs in all, not counting the build.
  time: 10m
  # Run the seeds and saved inputs as plain tests, and do not fuzz.
  replay: false
  # The folder for the inputs that fuzzing generates. Empty is that of go test -fuzz, in Go's build cache.
  corpus: ""
  # The packages to fuzz. Empty is every package of every module.
  packages: []
  # The packages to leave out.
  exclude: []
  # go test flags, placed before those on the command line.
  flags: []
  # Variables for the go command, such as CGO_ENABLED or GOARCH. The targets get them too.
  build_env: {}
  # Programs that run beside the targets, as in the other tiers.
  services: {}
  # Services to start with docker compose: its file, which of them (empty is all), and its own profiles.
  compose: {file: "", services: [], profiles: []}
  # Shell commands to run before the targets.
  setup: []
  # Shell commands to run before each slice of a target's time.
  before_each: []
  # Packages that run with nothing beside them under replay. One target is fuzzed at a time in any case.
  exclusive: []
  # Has no effect, since fuzzing is never cached.
  cache_results:
  # The files and Go packages that the services and commands read. Left empty, every file counts; [] is none.
  setup_inputs:
  # Shell commands to run at the end, and after a failed set-up or Ctrl-C.
  teardown: []
  # How long the services' start, or one of those commands, may take. 0s is no limit.
  setup_timeout: 10m
  # Variables for the targets, with the expressions of the other tiers.
  env: {}
  # How long one target may take as a plain test, which bounds the replay of an input that hangs. 0s is no limit.
  timeout: 30s

coverage:
  # Exit 4 when a whole run covers less than this percentage of the statements. 0 is no gate.
  min: 0
  # Exit 4 when a run covers less than this percentage of the statements changed since the merge base. 0 is no gate.
  min_changed: 0
  # The git ref whose merge base that is. Empty is the main branch.
  base: ""
  # The packages that count. Empty is every package of every module.
  packages: []
  # The packages, folders or files to leave out, such as '**/*_mock.go'. Generated files always are.
  exclude: []

docker:
  # Exit 3 when there is no engine.
  required: false
  # Let testcontainers start its reaper, Ryuk.
  ryuk: false

preclean:
  # Containers, networks and volumes with any of these labels are leftovers.
  labels: [org.testcontainers=true]
  # So are images with any of these.
  image_labels: []
  # With labels, every match is removed. With project, only this project's are.
  scope: labels

# Test images, each with name, context, dockerfile, args, target, labels and tiers.
images: []

check:
  # Files and folders that no rule reads. Globs such as '**/*.pb.go' work.
  exclude: []
  # Naming a rule turns it on, and false turns it off. Each also takes paths and
  # exclude, which limit it to some files.
  rules:
    # A container that a test starts has a label by which preclean finds it.
    container-labels: true
    # No test file hides behind a build tag that no tier runs.
    hidden-tag:
      enabled: true
      # Tags that something other than plextest runs.
      known_tags: []
    # A file that imports testcontainers, envtest or a tagged package has the integration tag.
    integration-tag:
      enabled: true
      # More import paths that need the tag. PATH/... takes those below it too.
      imports: []
    # Every quarantine entry names a test that exists.
    quarantine: true
    # Script tests run neither go build nor go test.
    script-builds: true
    # A Go helper of the script tests is one file, imports no internal package and starts no process.
    script-helpers: true
    # Every *_test.sh is under script.dir, where the script tier finds it.
    script-place: true
    # The E2E tier reaches every Chainsaw suite, and every folder in e2e.suites exists.
    suite-list: true
    # The integration tag is on line 1, followed by a blank line.
    tag-line:
      enabled: true
      # Let comments, such as a licence, come before it.
      allow_header: false
    # The containers in E2E manifests pass every gate.
    containers:
      enabled: false
      # Each chooses containers by image or sets, and asks for command, also_sets or
      # mounts. It also takes name, paths, exclude and exempt_skipped.
      gates: []
    # In the files under paths, no image is untagged or latest, and each has one version.
    image-pins:
      enabled: false
      # Images that need no pin, as NAME or NAME:TAG, with * for any text.
      ignore: []
    # Integration tests use no t.Parallel, time.Sleep, fmt.Print* or t.Skip.
    integration-style:
      enabled: false
      # Which of parallel, sleep, print and skip are fine after all.
      allow: []
      # The functions that may skip a test.
      skip_through: [RequireDocker]
    # A tracker's identifiers stand in comments only.
    no-identifiers:
      enabled: false
      # A regular expression for them, such as 'REQ-[0-9]+'.
      pattern: ""
    # Every package has tests.
    package-tests: false
    # An E2E folder that is kept by a .gitkeep has a README.md.
    placeholders:
      enabled: false
      # Folders that must keep both files.
      folders: []
    # No unit or integration test runs a binary that was built beforehand.
    prebuilt-binary:
      enabled: false
      # More of your programs' names, besides script.binary and the main packages.
      programs: []
    # No test is in an external _test package.
    white-box:
      enabled: false
      # The one folder for integration tests, in which every Go file is tagged.
      integration_dir: ""
