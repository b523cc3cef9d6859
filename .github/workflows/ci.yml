name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # .ci/released reads the releases
      - run: rustup toolchain install
      - run: .ci/run
      # A reviewer needs these two most when the tests have failed.
      - name: Summarise what moved
        if: ${{ !cancelled() }}
        run: cargo xtask figures --check | tee -a "$GITHUB_STEP_SUMMARY"
      - name: Upload the report
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v6
        with:
          name: figures
          path: target/figures
