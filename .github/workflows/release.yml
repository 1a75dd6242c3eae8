name: Release

on:
  release:
    types: [released]

permissions:
  contents: read

concurrency: release

jobs:
  test:
    uses: ./.github/workflows/test.yml

  move-major-tag:
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
      - name: Point v1 at this release
        env:
          TAG: ${{ github.event.release.tag_name }}
        run: |
          test "$TAG" = "v$(jq -r .version package.json)"
          git push --force origin "HEAD:refs/tags/${TAG%%.*}"
