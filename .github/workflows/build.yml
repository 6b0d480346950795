name: build

on: [push, pull_request]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A build on the newest Ubuntu would need a newer glibc than bundler.toml promises.
          - { name: linux, os: ubuntu-latest, container: "rust:1.95-bookworm" }
          - { name: macos, os: macos-latest, container: "" }
          - { name: windows, os: windows-latest, container: "" }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v4
      - if: runner.os == 'Linux'
        run: apt-get update && apt-get install --yes python3-venv
      - if: runner.os != 'Linux'
        uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95 --profile minimal
      - run: rustup default 1.95
      # Each step runs even if the last has failed, so that one run shows every fault.
      - run: cargo test --locked --workspace --no-fail-fast
      - if: ${{ !cancelled() }}
        run: cargo xtask check-hosts
      - if: ${{ !cancelled() }}
        run: cargo xtask dist
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: rimsong-${{ matrix.name }}
          path: target/dist/

  release:
    if: github.ref_type == 'tag' && github.event_name == 'push'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
