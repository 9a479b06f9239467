name: Test and publish

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  book:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # some tests open what earlier releases wrote
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make setup && .venv/bin/capelin data
      - run: bash .ci/run # which fails on a withheld finding, or on a book that lacks any data file
      - if: github.event_name == 'push'
        uses: actions/upload-pages-artifact@v5
        with:
          path: book/_build/html

  elsewhere: # systems that nobody has tried yet, so publishing does not wait for them
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.14"]
        exclude: [{os: ubuntu-latest, python: "3.11"}]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      PYTHONUTF8: "1" # the tests read and write UTF-8
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install -c constraints.txt -e ".[lab,dev]"
      - run: capelin data
      - run: python -m pytest -n auto
      - run: capelin build --data survey
        env:
          PYTHONWARNINGS: "error:The finding"

  publish:
    if: github.event_name == 'push'
    needs: book
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
