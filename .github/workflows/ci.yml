name: Test and release

on:
  pull_request:
  push:
    branches: [main]
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: scripts/test

  oldest-rust:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
          rustup toolchain install --profile minimal "$version"
          cargo "+$version" check --locked --features python

  build:
    if: github.ref_type == 'tag'
    needs: [test, oldest-rust]
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, platform: linux-x86_64 }
          - { runner: ubuntu-24.04-arm, platform: linux-aarch64 }
          - { runner: macos-26, platform: macos-arm64 }
          - { runner: macos-26-intel, platform: macos-x86_64 }
          - { runner: windows-2025, platform: windows-x86_64 }
    runs-on: ${{ matrix.runner }}
    env:
      PYTHON: python
      # Otherwise the C code of zstd is built for the runner's own macOS.
      MACOSX_DEPLOYMENT_TARGET: "11.0"
      BUNDLE: l0precision-${{ github.ref_name }}-${{ matrix.platform }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Build the wheel, with the dependencies' licence notices, and try it
        run: |
          scripts/build-wheel
          python -m pip install dist/*.whl
          python -m l0precision fit examples/wine_red.csv
      - name: Keep one source distribution
        if: matrix.platform != 'linux-x86_64'
        run: rm dist/*.tar.gz
      - name: Build the binary against glibc 2.17, as the wheel is
        if: runner.os == 'Linux'
        run: |
          target=$(uname -m)-unknown-linux-gnu
          python -m pip install cargo-zigbuild
          cargo zigbuild --release --locked --bin l0precision --target "$target.2.17"
          install -D "target/$target/release/l0precision" "$BUNDLE/bin/l0precision"
          needed=$(objdump -T "$BUNDLE/bin/l0precision" | grep -o 'GLIBC_2\.[0-9]*' | sort -V | tail -1)
          test "${needed#GLIBC_2.}" -le 17
      - name: Build the binary
        if: runner.os != 'Linux'
        run: cargo install --locked --no-track --path . --root "$BUNDLE"
      - name: Try the binary, and pack it with the notices
        run: |
          "$BUNDLE/bin/l0precision" fit examples/wine_red.csv
          "$BUNDLE/bin/l0precision" --version | grep -Fx "l0precision ${GITHUB_REF_NAME#v}"
          cp LICENSE-* README.md docs/cli.md "$BUNDLE"
          tar -czf "dist/$BUNDLE.tar.gz" "$BUNDLE"
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.platform }}
          path: dist

  release:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
