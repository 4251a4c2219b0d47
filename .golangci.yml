version: "2"
run:
  allow-parallel-runners: true
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gochecknoinits, lll, misspell, nolintlint, unconvert]
  exclusions:
    presets: [std-error-handling]
  settings:
    lll:
      line-length: 120
    # The layers of docs/architecture.md, lowest first. A package imports only from its own
    # layer and those below. An entry matches by prefix, unless it ends in $.
    depguard:
      rules:
        leaves:
          list-mode: lax
          files:
            - "**/internal/atomicfile/**"
            - "**/internal/debuglog/**"
            - "**/internal/digest/**"
            - "**/internal/environ/**"
            - "**/internal/fault/**"
            - "**/internal/gotest/goflags/**"
            - "**/internal/hardlink/**"
            - "**/internal/proc/**"
            - "**/internal/result/**"
            - "**/internal/shell/**"
            - "**/internal/spelling/**"
            - "**/internal/textfile/**"
            - "**/internal/version/**"
          deny:
            - {pkg: github.com/plextest/plextest/internal/, desc: a leaf imports only other leaves}
          allow:
            - github.com/plextest/plextest/internal/atomicfile
            - github.com/plextest/plextest/internal/debuglog
            - github.com/plextest/plextest/internal/digest
            - github.com/plextest/plextest/internal/environ
            - github.com/plextest/plextest/internal/fault
            - github.com/plextest/plextest/internal/gotest/goflags
            - github.com/plextest/plextest/internal/hardlink
            - github.com/plextest/plextest/internal/proc
            - github.com/plextest/plextest/internal/result
            - github.com/plextest/plextest/internal/shell
            - github.com/plextest/plextest/internal/spelling
            - github.com/plextest/plextest/internal/textfile
            - github.com/plextest/plextest/internal/version
        runner-repo-cache-config:
          list-mode: lax
          files:
            - "**/internal/cache/**"
            - "**/internal/config/**"
            - "**/internal/repo/**"
            - "**/internal/resource/**"
            - "**/internal/runner/**"
          deny:
            - {pkg: github.com/plextest/plextest/internal/coverage, desc: it is in a higher layer}
            - {pkg: github.com/plextest/plextest/internal/docker, desc: it is in a higher layer}
            - {pkg: github.com/plextest/plextest/internal/gotest, desc: it is in a higher layer}
            - {pkg: github.com/plextest/plextest/internal/preclean, desc: it is in a higher layer}
            - {pkg: github.com/plextest/plextest/internal/services, desc: it is in a higher layer}
            - {pkg: github.com/plextest/plextest/internal/tiers, desc: it is in a higher layer}
          allow:
            - github.com/plextest/plextest/internal/gotest/goflags
        drivers:
          list-mode: lax
          files:
            - "**/internal/coverage/**"
            - "**/internal/docker/**"
            - "**/internal/gotest/**"
            - "**/internal/preclean/**"
            - "**/internal/services/**"
            - "**/internal/tiers/e2e/chainsaw/**"
            - "**/internal/tiers/e2e/cluster/**"
            - "**/internal/tiers/e2e/playwright/**"
            - "**/internal/tiers/script/bats/**"
            - "**/internal/tiers/script/junit/**"
          deny:
            - {pkg: github.com/plextest/plextest/internal/tiers, desc: a driver knows no tier}
        tiers-core:
          list-mode: lax
          files:
            - "**/internal/tiers/history/**"
            - "**/internal/tiers/partition/**"
            - "**/internal/tiers/*.go"
          deny:
            - {pkg: github.com/plextest/plextest/internal/tiers/, desc: the core knows no particular tier}
          allow:
            - github.com/plextest/plextest/internal/tiers/history
            - github.com/plextest/plextest/internal/tiers/partition
        below-the-commands:
          list-mode: lax
          files:
            - "**/internal/cache/**"
            - "**/internal/config/**"
            - "**/internal/coverage/**"
            - "**/internal/docker/**"
            - "**/internal/gotest/**"
            - "**/internal/preclean/**"
            - "**/internal/repo/**"
            - "**/internal/resource/**"
            - "**/internal/runner/**"
            - "**/internal/services/**"
            - "**/internal/tiers/**"
          deny:
            - {pkg: github.com/plextest/plextest/internal/check, desc: it is in a higher layer}
            - {pkg: github.com/plextest/plextest/internal/cli, desc: it is in a higher layer}
            - {pkg: github.com/plextest/plextest/internal/doctor, desc: it is in a higher layer}
            - {pkg: github.com/plextest/plextest/internal/report, desc: it is in a higher layer}
            - {pkg: github.com/plextest/plextest/internal/scaffold, desc: it is in a higher layer}
            - {pkg: github.com/plextest/plextest/internal/watch, desc: it is in a higher layer}
        below-cli:
          list-mode: lax
          files:
            - "**/internal/check/**"
            - "**/internal/doctor/**"
            - "**/internal/report/**"
            - "**/internal/scaffold/**"
            - "**/internal/watch/**"
          deny:
            - {pkg: github.com/plextest/plextest/internal/cli, desc: it is in a higher layer}
