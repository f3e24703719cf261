name: Wheels

on:
  push:
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - run: scripts/wheels
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-linux
          path: dist/*.whl

  native:
    strategy:
      fail-fast: false
      matrix:
        system: [macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup update stable --no-self-update
      - run: python -m pip wheel --no-deps --wheel-dir dist .
        env:
          HALLMC_RUST: require
          MACOSX_DEPLOYMENT_TARGET: "11.0"
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.system }}
          path: dist/*.whl

  test:
    needs: [linux, native]
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2022]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.system }}
    env:
      OMP_NUM_THREADS: "1"
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/download-artifact@v4
        with:
          pattern: wheels-*
          merge-multiple: true
          path: dist
      - run: python -m pip install --no-index --no-deps --find-links dist hallmc
      - run: python -m pip install 'hallmc[test]'
      - run: hallmc info | grep 'rust, cython'
      - name: The main job, outside the checkout
        run: cd "$RUNNER_TEMP" && hallmc tables --out tables
      - name: All tests
        if: runner.os == 'Linux'
        run: python -m pytest --quiet --numprocesses auto
      - name: The tests that need nothing of Linux
        if: runner.os != 'Linux'
        run: python -m pytest --quiet --numprocesses auto tests/test_{backends,states,energy,gap,diffusion,functional,plot}.py
