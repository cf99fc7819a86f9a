# A tag such as v0.2.0 makes a draft release with the binaries, and publishes the playground on GitHub Pages.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  binaries:
    strategy:
      matrix:
        system: [ubuntu-24.04, ubuntu-24.04-arm, windows-2025, macos-15, macos-15-intel]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with: { python-version: "3.11" }
      - run: rustup default 1.95.0
      - run: python packaging/release.py
      - uses: actions/upload-artifact@v7
        with: { name: "dist-${{ matrix.system }}", path: dist }

  release:
    needs: binaries
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with: { pattern: "dist-*", path: dist, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}

  playground:
    runs-on: ubuntu-24.04
    environment: github-pages
    permissions:
      contents: read
      pages: write
      id-token: write
    steps:
      - uses: actions/checkout@v5
      - run: rustup default 1.95.0 && rustup target add wasm32-unknown-unknown
      - run: editors/web/build
      - uses: actions/upload-pages-artifact@v5
        with: { path: editors/web/dist }
      - uses: actions/deploy-pages@v5
