name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # .ci/released reads the releases
      - run: rustup toolchain install
      - uses: Swatinem/rust-cache@v2
      - run: .ci/run

  # A job of its own, since a reviewer needs it most when the tests have failed.
  review:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # the base must be there
      - run: rustup toolchain install
      - uses: Swatinem/rust-cache@v2
      # The checkout merges the pull request into its base, which is therefore the first parent.
      - run: cargo xtask figures --against HEAD^1
      - id: upload
        uses: actions/upload-artifact@v6
        with:
          name: figures
          path: target/figures
      - name: Show what moved
        env:
          ARTIFACT: ${{ steps.upload.outputs.artifact-url }}
        run: sed "s|(changes.html)|($ARTIFACT)|" target/figures/changes.md >> "$GITHUB_STEP_SUMMARY"

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install
      - uses: Swatinem/rust-cache@v2
      - run: cargo test --workspace

  python:
    strategy:
      fail-fast: false
      matrix:
        python: ["3.10", "3.14"] # the oldest and the newest that the package claims
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: rustup toolchain install
      - uses: Swatinem/rust-cache@v2
      - run: .ci/python
