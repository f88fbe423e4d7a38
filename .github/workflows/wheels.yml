# Builds the Python wheel for each system, tests it there, and keeps it as an artifact.
name: Wheels

on:
  push:
    branches: [main]
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: "1.95"
          maturin-version: v1.16.0
          # On Linux it builds in a container with an old C library, so that older systems can load it.
          manylinux: 2_28
          args: --release --locked --manifest-path bindings/python/Cargo.toml --out dist
      - run: pip install --constraint .ci/requirements.txt dist/*.whl pytest scipy
      - run: pytest bindings/python/tests/test_{model,modelling,milp,linprog,pickles}.py
      - run: perron ems plan examples/town --time-limit 5 --report town.html
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.runner }}
          path: dist/*.whl
          if-no-files-found: error
