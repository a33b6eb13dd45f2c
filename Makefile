# Each target first installs the Debian packages that it needs and the machine lacks.
# `make help` prints the lines that have two hashes.

ARCH ?= $(shell dpkg --print-architecture)

.PHONY: build help demo lint test test-vm test-soc test-deb test-import test-all deb bench bench-vm campaign mutants fuzz
.NOTPARALLEL:

build: ## release builds of paneld, panelctl and drm-modes, in target/release
	@scripts/install-deps build
	cargo build --release -p paneld -p panelctl -p drm-modes

help: ## this list
	@awk -F ':.* ## ' '/^[a-z-]+:.* ## / { printf "make %-10s %s\n", $$1, $$2 }' Makefile
	@echo
	@echo 'With PANELD_NO_INSTALL=1, a target installs nothing, and names what is missing.'

demo: ## a simulated panel on a private bus
	@scripts/install-deps demo
	@scripts/demo

deb: ## the Debian package, in target/debian; ARCH=arm64 or ARCH=armhf cross-builds
	@packaging/build-deb --arch $(ARCH)

lint: ## formats, linters, types and the stable crates' documentation
	scripts/lint

test: ## the Rust tests, with the simulator
	@scripts/install-deps test
	cargo test --workspace

test-vm: ## the package under systemd, on an x86 kernel in QEMU
	tests/vm/run

test-soc: ## the armhf build on an ARM board with Linux's own panel drivers, in QEMU
	tests/soc/run

test-deb: ## lintian, then the packaged simulator; takes ARCH
	packaging/check-deb "$$(packaging/build-deb --arch $(ARCH))"

test-import: ## the importer against every panel timing in Linux's source
	@scripts/install-deps import
	scripts/check-kernel-timings

test-all: lint test test-import ## lint and every test, with the upgrade from the last release and all three packages
	tests/vm/run --upgrade
	$(MAKE) test-soc
	$(MAKE) test-deb ARCH=amd64
	$(MAKE) test-deb ARCH=arm64
	$(MAKE) test-deb ARCH=armhf

bench: ## the benchmarks on the simulator; ONLY="light idle" picks some
	@scripts/install-deps bench
	cargo build --release
	cargo run --release -p paneld-bench -- $(ONLY)

bench-vm: ## the benchmarks on a real kernel
	bench/run-vm

campaign: ## the whole fault campaign, and 200 kills in the VM
	@scripts/install-deps build
	PANELD_DEPTH=3 PANELD_SCHEDULES=1000000 cargo test -p paneld-sequencer campaign -- --nocapture
	tests/vm/run -s campaign_kills.py

mutants: ## cargo-mutants on the sequencer and the solver
	scripts/mutants

fuzz: ## the importers' fuzzers
	fuzz/run
