# Each target first installs the Debian packages that it needs and the machine lacks.

ARCH ?= $(shell dpkg --print-architecture)

.PHONY: build demo test test-vm lint deb test-deb bench bench-vm campaign mutants fuzz

build:
	@scripts/install-deps build
	cargo build --release

demo:
	@scripts/install-deps demo
	@scripts/demo

# Some tests run another crate's program, so all are built first.
test:
	@scripts/install-deps test
	cargo build --workspace
	cargo test --workspace

test-vm:
	tests/vm/run

lint:
	scripts/lint

deb:
	@packaging/build-deb --arch $(ARCH)

test-deb:
	packaging/check-deb "$$(packaging/build-deb --arch $(ARCH))"

# Such as: make bench ONLY="light idle"
bench:
	@scripts/install-deps bench
	cargo build --release
	cargo run --release -p paneld-bench -- $(ONLY)

bench-vm:
	tests/vm/run -q -s bench_reaction.py bench_idle.py

campaign:
	@scripts/install-deps build
	PANELD_DEPTH=3 PANELD_SCHEDULES=1000000 cargo test -p paneld-sequencer campaign -- --nocapture
	tests/vm/run -s campaign_kills.py

mutants:
	scripts/mutants

fuzz:
	fuzz/run
