// Package tiers takes any tier of the pyramid from its plan to its outcome. Each tier
// has a directory below this one, and the registry lists them.
//
// This is what happens under "plextest integration --failed", in a repository whose
// config starts a database and migrates it:
//
//  1. The command line makes a [Host] for the process, and a [Request] with the flags.
//     [Run] gives each tier a copy of the request, with the config of its profile and
//     a new [Workspace].
//  2. [Tier.Plan] finds the tests, and returns a [Plan] with a job for each package.
//     Planning starts nothing, so "plextest list" stops after the next step.
//  3. --changed, --shard and --failed narrow the jobs, in that order (selection.go).
//     If none is left, the tier ends here. Under cache_results, the passes are now looked
//     up by a fingerprint of the resources' inputs. If all hit, nothing starts (tiercache.go).
//  4. The database starts, and the set-up commands run, while the tests compile. The
//     commands may have written source, so steps 2 and 3 are repeated in a new Workspace.
//  5. [Plan.Resources] returns what else the selected jobs need, and in which order:
//     here the Go build, the Docker engine and the images. They start.
//  6. The runner runs the jobs in numbered slots. Around each test process it calls
//     the services and [Plan.PerAttempt], which add its variables and clean up after it.
//     If a resource fails meanwhile, the remaining tests do not run. The runner retries,
//     bisects and quarantines what fails, and the suites that ran join the log (flaky.go).
//  7. The resources stop in reverse order, even after a failure or Ctrl-C. The outcome
//     is judged, the new passes are stored, and the history records it for the next --failed.
package tiers
