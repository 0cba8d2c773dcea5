# rug builds GMP and MPFR from source. That needs m4 and a C compiler.
SUDO := $(shell [ "$$(id -u)" = 0 ] || echo sudo)
APT := $(SUDO) apt-get update && $(SUDO) apt-get install -y
TOOLS := target/python-tools
PYTHON_FILES := python examples benches proofs tests/python
# The compiled Coq files stay in the project.
WITH_CACHE := XDG_CACHE_HOME="$(CURDIR)/target"

.PHONY: run test rust-tests python-tests lint proofs theorem coq bench survey mutants fuzz install package prerequisites

run: prerequisites
	cargo run --release --locked -- reproduce --out report

# Side by side, since neither keeps two cores busy.
test: prerequisites
	$(MAKE) --jobs=2 --keep-going rust-tests python-tests

# Here and for the wheel, MAKEFLAGS would hold cargo to those two jobs.
# Python's tests run one after another, so they go first.
rust-tests:
	MAKEFLAGS= nice cargo test --release --locked --no-fail-fast

python-tests: package
	$(TOOLS)/bin/pytest -q -p no:cacheprovider tests/python

lint: package $(TOOLS)/lint
	cargo fmt --check --all
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --release --locked --workspace --all-targets -- -D warnings
	cargo clippy --release --locked --no-default-features -- -D warnings
	cargo clippy --release --locked -- -D warnings --cfg fuzzing
	for feature in thermo simulate fit validate; do \
		cargo check --release --locked --quiet --no-default-features --features $$feature 2>target/feature.log || \
			{ cat target/feature.log; exit 1; }; done
	RUSTDOCFLAGS="-D warnings" cargo doc --release --locked --no-deps
	$(TOOLS)/bin/ruff check --no-cache $(PYTHON_FILES)
	$(TOOLS)/bin/ruff format --no-cache --check $(PYTHON_FILES)
	$(TOOLS)/bin/mypy --strict --cache-dir target/mypy python/nnecvm examples/*.py benches/*.py proofs/check.py
	cd target && ../$(TOOLS)/bin/stubtest --mypy-config-file ../pyproject.toml nnecvm._native

proofs: coq package
	$(WITH_CACHE) $(TOOLS)/bin/pytest -q -p no:cacheprovider proofs

# make theorem CERTIFICATE=proof.json
theorem: coq $(TOOLS)/flint
	@[ -n "$$CERTIFICATE" ] || { echo "Name the file: make theorem CERTIFICATE=proof.json"; exit 1; }
	@$(WITH_CACHE) $(TOOLS)/bin/python proofs/check.py --coq -- "$$CERTIFICATE"

coq:
	@coqc -where >/dev/null 2>&1 && [ -d "$$(coqc -where)/user-contrib/Interval" ] || \
		{ $(APT) --no-install-recommends coq libcoq-coquelicot libcoq-interval; }

bench: package $(TOOLS)/bench
	PYTHON=$(abspath $(TOOLS))/bin/python cargo bench --locked --bench speed

survey: package coq
	cargo bench --locked --bench survey
	NNECVM_SURVEY=1 cargo test --release --locked -- --include-ignored --nocapture
	NNECVM_SURVEY=1 $(TOOLS)/bin/pytest -q -p no:cacheprovider tests/python -k "stored_certificates or fresh_certificates or every_example"
	NNECVM_SURVEY=1 $(WITH_CACHE) $(TOOLS)/bin/pytest -q -p no:cacheprovider proofs -k "stored or fresh" --durations=0

mutants: prerequisites
	@cargo mutants --version >/dev/null 2>&1 || cargo install --locked cargo-mutants
	cargo mutants --output target

# FUZZ_SECONDS is the time for each harness.
FUZZ_SECONDS := 300
fuzz: prerequisites
	@cargo fuzz --version >/dev/null 2>&1 || cargo install --locked cargo-fuzz
	for target in $$(cargo fuzz list); do \
		mkdir -p fuzz/corpus/$$target && \
		cargo fuzz run --sanitizer none --codegen-units 16 $$target fuzz/corpus/$$target fuzz/seeds/$$target \
			-- -max_total_time=$(FUZZ_SECONDS) -timeout=10 || exit 1; done

install: prerequisites
	cargo install --locked --path .

package: prerequisites $(TOOLS)/test
	rm -rf target/wheel
	MAKEFLAGS= $(TOOLS)/bin/maturin build --release --compatibility linux -i $(TOOLS)/bin/python -o target/wheel
	$(TOOLS)/bin/pip install --quiet --force-reinstall --no-deps target/wheel/*.whl

prerequisites:
	@command -v cargo >/dev/null || { echo "Install Rust 1.94 or later first."; exit 1; }
	@command -v m4 >/dev/null && command -v cc >/dev/null || { \
		echo "rug builds GMP and MPFR from source, which needs m4 and a C compiler; installing them."; \
		if command -v apt-get >/dev/null; then $(APT) m4 gcc libc6-dev; \
		elif command -v dnf >/dev/null; then $(SUDO) dnf install -y m4 gcc diffutils; \
		elif command -v brew >/dev/null; then brew install m4; \
		else echo "No known package manager: install them yourself."; exit 1; fi; }
	@[ -d target ] || echo "The first build takes about 6 minutes on two cores."

$(TOOLS)/bin/pip:
	python3 -m venv $(TOOLS) || { $(APT) python3 python3-venv && python3 -m venv $(TOOLS); }

# The tests import a small part of these packages, so most of their bytecode would never be used.
$(TOOLS)/test: tests/python/requirements.txt | $(TOOLS)/bin/pip
	$(TOOLS)/bin/pip install --quiet --no-compile -r $< && touch $@

$(TOOLS)/flint: | $(TOOLS)/bin/pip
	$(TOOLS)/bin/pip install --quiet python-flint && touch $@

$(TOOLS)/lint: | $(TOOLS)/bin/pip
	$(TOOLS)/bin/pip install --quiet ruff==0.17.7 mypy==2.4.1 check-jsonschema matplotlib && touch $@

$(TOOLS)/bench: | $(TOOLS)/bin/pip
	$(TOOLS)/bin/pip install --quiet casadi && touch $@
