name: Set up plextest
description: Sets up Go, installs the plextest of this action's ref, and keeps its test results between runs.
inputs:
  go-version:
    description: >-
      The Go to test with, as for actions/setup-go. By default it is the one that an earlier step set up,
      or else the one in go.work or go.mod.
    default: ""
  cache:
    description: Whether to restore and save plextest's cache.
    default: "true"
  cache-key:
    description: What tells this job's cache from those of other jobs.
    default: ${{ github.workflow }}-${{ github.job }}-${{ strategy.job-index }}
runs:
  using: composite
  steps:
    - id: prepare
      shell: bash
      env:
        ACTION_REF: ${{ github.action_ref }}
        GO_VERSION: ${{ inputs.go-version }}
        CACHE_KEY: ${{ inputs.cache-key }}
      run: bash "$GITHUB_ACTION_PATH/.github/action/prepare"

    - if: inputs.go-version != '' || steps.prepare.outputs.go-version-file != ''
      uses: actions/setup-go@v7
      with:
        go-version: ${{ inputs.go-version }}
        go-version-file: ${{ steps.prepare.outputs.go-version-file }}
        cache-dependency-path: "**/go.sum"

    # The binary is saved at once, so that a job whose tests fail does not build it again.
    - id: binary
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/plextest/bin
        key: plextest-binary-${{ runner.os }}-${{ runner.arch }}-${{ steps.prepare.outputs.source-hash }}
    - if: steps.binary.outputs.cache-hit != 'true'
      shell: bash
      env:
        RELEASE: ${{ steps.prepare.outputs.release }}
      run: bash "$GITHUB_ACTION_PATH/.github/action/build"
    - if: steps.binary.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/plextest/bin
        key: ${{ steps.binary.outputs.cache-primary-key }}

    # Test binaries take gigabytes, and GitHub keeps 10 GB for the whole repository.
    - if: inputs.cache == 'true'
      uses: actions/cache@v5
      with:
        path: |
          ${{ runner.temp }}/plextest/cache/*/results
          ${{ runner.temp }}/plextest/cache/*/sources
          ${{ runner.temp }}/plextest/cache/*/history
        key: plextest-${{ runner.os }}-${{ runner.arch }}-${{ steps.prepare.outputs.cache-key }}-${{ github.sha }}
        restore-keys: plextest-${{ runner.os }}-${{ runner.arch }}-${{ steps.prepare.outputs.cache-key }}-
    - if: inputs.cache == 'true'
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/.github/action/prune"
