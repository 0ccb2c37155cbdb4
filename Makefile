# Go, Node and make are enough: each target sets up what else it needs.

PREFIX ?= $(HOME)/.local
LISTEN ?=
PYTHON ?= python3
GOLANGCI_LINT ?= golangci-lint

VENV := python/.venv
NODE_MODULES := web/node_modules/.package-lock.json

HAVE_PYTHON = $(shell $(PYTHON) -c 'import sys, ensurepip; print("yes" * (sys.version_info >= (3, 10)))' 2>/dev/null)
HAVE_CHROMIUM = $(or $(CHROMIUM),$(shell command -v chromium || command -v chromium-browser || command -v google-chrome))
HAVE_GOLANGCI_LINT = $(shell command -v $(GOLANGCI_LINT))

# Go's wasm runtime has little room for environment variables, so it gets none.
RUN_WASM = env -i '$(shell node -p process.execPath)' --stack-size=8192 '$(shell go env GOROOT)/lib/wasm/wasm_exec_node.js'

# $(call skip,WHAT,MISSING) says what is left out. In CI that is an error.
skip = @echo "SKIPPED: $(1), for want of $(2)." && test "$(CI)" != true

.NOTPARALLEL:
.PHONY: help demo web build install dist site bench clean
.PHONY: test test-go test-web test-browser test-python test-install lint lint-go lint-web lint-python
.PHONY: test-all test-race test-checks test-releases

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-13s %s\n", $$1, $$2 }' Makefile

demo: build ## Build everything, serve the page and print its URL
	bin/sketchproof demo $(if $(LISTEN),--listen $(LISTEN))

$(NODE_MODULES): web/package-lock.json
	npm --prefix web ci --no-audit --no-fund

web: $(NODE_MODULES) ## Build the page, the wasm verifier and the samples into web/static
	npm --prefix web run build

build: web ## Write bin/sketchproof, with the page inside
	go build -o bin/ ./cmd/sketchproof

install: build ## Copy the command to PREFIX/bin (default ~/.local/bin)
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 bin/sketchproof "$(DESTDIR)$(PREFIX)/bin/sketchproof"

dist: web $(VENV)/.installed ## Write release archives, the sdist and this platform's wheel to dist/
	PYTHON=$(VENV)/bin/python scripts/dist.sh

site: web ## Write the page to dist/site, for any static host
	rm -rf dist/site
	mkdir -p dist
	cp -R web/static dist/site
	rm dist/site/unbuilt.html

bench: build $(VENV)/.installed ## Print each speed and size figure beside its baseline
	go run ./bench

$(VENV)/.installed: python/pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --editable './python[dev]'
	touch $@

test: test-go test-web test-browser test-python ## Run the tests that CI runs

test-go:
	go test ./...
	GOOS=js GOARCH=wasm go test -exec "$(RUN_WASM)" ./internal/core/kernel ./internal/sketch ./verifier

test-web: web
	npm --prefix web test

test-browser: $(if $(HAVE_CHROMIUM),build)
	$(if $(HAVE_CHROMIUM),CHROMIUM="$(HAVE_CHROMIUM)" SKETCHPROOF="$(CURDIR)/bin/sketchproof" npm --prefix web run test:browser,$(call skip,the browser tests,Chromium (put it on PATH or set CHROMIUM)))

test-python: $(if $(HAVE_PYTHON),build $(VENV)/.installed)
	$(if $(HAVE_PYTHON),cd python && CHROMIUM="$(HAVE_CHROMIUM)" .venv/bin/pytest -rs,$(call skip,the Python tests,Python 3.10 or later with venv))

test-install: web $(VENV)/.installed ## Try the wheel, a git install and the archive outside the checkout
	PYTHON=$(VENV)/bin/python scripts/dist-check.sh

test-all: test test-race test-checks test-releases test-install ## Run every test, also those too slow for CI

test-race:
	go test -race -timeout 60m ./...

test-checks:
	go run ./scripts/mutate

bin/releases/%:
	source=$$(mktemp -d) && trap 'rm -rf "$$source"' EXIT && git archive $* | tar -x -C "$$source" && go build -C "$$source" -o "$(CURDIR)/$@" ./cmd/sketchproof

test-releases: $(addprefix bin/releases/,$(notdir $(wildcard internal/compat/testdata/releases/*)))
	SKETCHPROOF_RELEASES="$(CURDIR)/bin/releases" go test ./internal/compat -run TestReleasedCommand

lint: lint-go lint-web lint-python ## Run every linter and type checker

lint-go:
	$(if $(HAVE_GOLANGCI_LINT),$(GOLANGCI_LINT) run && GOOS=js GOARCH=wasm $(GOLANGCI_LINT) run ./wasm/... ./verifier ./internal/sketch ./internal/core/... ./internal/format/...,$(call skip,the Go linters,golangci-lint 2))

lint-web: $(NODE_MODULES)
	npm --prefix web run lint
	npm --prefix web run typecheck

lint-python: $(if $(HAVE_PYTHON),$(VENV)/.installed)
	$(if $(HAVE_PYTHON),$(VENV)/bin/ruff check . && $(VENV)/bin/ruff format --check . && cd python && .venv/bin/mypy,$(call skip,the Python linters,Python 3.10 or later with venv))

clean: ## Remove what was built
	rm -rf bin dist web/static/assets web/static/samples
