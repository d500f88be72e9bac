# The README's two commands, on each system.
name: README
on: [push, pull_request]
permissions:
  contents: read
jobs:
  readme:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, bin: .venv/bin}
          - {os: macos-latest, bin: .venv/bin}
          - {os: windows-latest, bin: .venv/Scripts}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    env:
      BIN: ${{ matrix.bin }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Run the paper's study
        run: python -m venv .venv && "$BIN/pip" install -e ".[all]" && "$BIN/python" batch_run.py
      - name: Run the tests
        run: python -m venv .venv && "$BIN/pip" install -e ".[test]" && "$BIN/python" -m pytest -n 2 --dist loadfile
