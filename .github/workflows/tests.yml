name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Lint, check types and test
        if: runner.os == 'Linux'
        run: .ci/run
      # These machines have no browser on their path, so they leave the browser tests out.
      - name: Test
        if: runner.os != 'Linux'
        run: python run.py test --ignore tests/browser
