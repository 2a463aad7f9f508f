PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
# A strict editable install links the files that exist, so the stamp changes with the list of files.
FILES := $(shell find app domain language projections readers replay -type f -not -name '*.pyc' | sort | cksum | cut -d' ' -f1)
STAMP := .venv/installed-$(FILES)
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --config-settings editable_mode=strict --editable
LIFECYCLE := $(BIN)/lifecycle --db out/demo.db
RELEASE := b663b4e8cb81e1effa5ea2f2ee95c1bcfb3e977c
# Or each process of an editable install would compile the source again, and an installed peer would not.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-long lint docs catalogue compare backtest bench bench-books bench-continuous bench-feed bench-pages bench-panel bench-team

$(BIN)/pip:
	$(PYTHON) -m venv .venv

$(STAMP)-%: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@rm -f $(filter-out $(STAMP)-%,$(wildcard .venv/installed-*))
	@touch $@

demo: $(STAMP)-web
	mkdir -p out
	$(LIFECYCLE) import examples/market.csv
	# A cascade: Mega Financial's CLF becomes CL1, and then CL2.
	$(LIFECYCLE) explain CL2 202312 --on 2023-12-08
	# The same as lifecycle events: its stream through both renames.
	$(LIFECYCLE) stream 2886 --from 2023-08-01 --to 2023-12-31
	# An options chain: each of TSMC's dividends renames its options.
	$(LIFECYCLE) adjustments CD --from 2024-01-01 --to 2024-12-31
	# An ETF split: 0050's four for one.
	$(LIFECYCLE) adjustments 0050 --from 2025-01-01 --to 2025-08-26
	# A capital reduction with its halt: CMC Magnetics, whose contract TAIFEX settled for NT$$20,646.
	$(LIFECYCLE) upcoming 中環 --on 2026-09-30 --days 14
	$(LIFECYCLE) explain CU1 202610 --on 2026-10-12
	$(LIFECYCLE) settle CU1 202610 --price 11.47
	# The feed that other systems follow, here with only the entries that touch CL2.
	$(LIFECYCLE) publish
	$(LIFECYCLE) feed CL2
	$(LIFECYCLE) coverage --to 2025-08-26
	$(LIFECYCLE) report 2886 --on 2023-12-08 -o out/2886.html

test: $(STAMP)-test
	$(BIN)/pytest --numprocesses 2 -m 'not long'

# What `test` has no time for: the slowest tests, and many more generated histories, files and markets.
test-long: $(STAMP)-test
	$(BIN)/pytest --numprocesses 2 -m long
	EXAMPLES=60 SEEDS=200 TRIES=2000 $(BIN)/pytest --numprocesses 2 -m 'not long' tests/projections tests/readers/test_fuzzing.py
	SEEDS=200 $(BIN)/pytest --numprocesses 2 tests/domain/evidence/tradability/test_halting_market.py tests/domain/evidence/test_confirmations.py tests/app/books/test_any_book.py
	SEEDS=80 $(BIN)/pytest --numprocesses 2 tests/app/queries/audit/test_restatements.py tests/replay/test_private_stores.py tests/replay/test_workers.py
	SEEDS=40 $(BIN)/pytest --numprocesses 2 tests/app/research/test_panel_of_any_history.py
	SEEDS=200 $(BIN)/pytest --numprocesses 2 tests/app/exchanges/simulation

lint: $(STAMP)-test $(STAMP)-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p contract_lifecycle
	$(BIN)/lint-imports

docs: $(STAMP)-test
	$(BIN)/python tools/generate_rules.py
	$(BIN)/python tools/generate_reference.py

catalogue: $(STAMP)-test
	$(BIN)/python tools/catalogue.py

.venv-peer/installed:
	$(PYTHON) -m venv .venv-peer
	.venv-peer/bin/pip install --quiet --disable-pip-version-check zipline-reloaded==3.2.1
	@touch $@

.venv-release/$(RELEASE):
	rm -rf .venv-release
	$(PYTHON) -m venv .venv-release
	.venv-release/bin/pip install --quiet --disable-pip-version-check 'contract-lifecycle[files,frames,test] @ git+file://localhost$(CURDIR)@$(RELEASE)'
	@touch $@

compare: $(STAMP)-test .venv-release/$(RELEASE)
	$(BIN)/python tools/compare_release.py .venv-release/bin/python 100

# docs/research/backtester.md: it fails unless zipline's profit equals ours.
backtest: $(STAMP)-frames .venv-peer/installed
	rm -rf out/backtest
	mkdir -p out/backtest
	$(BIN)/lifecycle --db out/backtest/store.db import examples/backtest/actions.csv
	$(BIN)/lifecycle --db out/backtest/store.db continuous examples/backtest/made-up-reports.csv --roll-days 1 --require-complete -o out/backtest/series.csv
	.venv-peer/bin/python examples/backtest/run_zipline.py out/backtest/series.csv examples/backtest/positions.csv

bench: $(STAMP)-frames .venv-peer/installed .venv-release/$(RELEASE)
	$(BIN)/python benchmarks/run.py .venv-peer/bin/python .venv-release/bin/python $(PARTS)

bench-books: $(STAMP)-files .venv-release/$(RELEASE)
	$(BIN)/python benchmarks/books.py .venv-release/bin/lifecycle

bench-continuous: $(STAMP)-frames
	$(BIN)/python benchmarks/continuous.py $(FOLDER)

bench-feed: $(STAMP)-web
	$(BIN)/python benchmarks/feed.py

bench-pages: $(STAMP)-web $(STAMP)-frames
	$(BIN)/python benchmarks/pages.py $(FOLDER)

bench-panel: $(STAMP)-frames
	$(BIN)/python benchmarks/panel.py $(FOLDER)

bench-team: $(STAMP)-postgres
	$(BIN)/python benchmarks/team.py
