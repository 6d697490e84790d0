# Save as .github/workflows/sdpm-all.yml in any one repository. Replace OWNER/sdpm-miner@main and
# the names. For private repositories, add a secret SDPM_READ_TOKEN that can read their contents.
name: Remaining defects everywhere

on:
  schedule:
    - cron: "43 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  analyze:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        name: [api, web, worker]
    steps:
      - uses: actions/checkout@v5
        with:
          repository: ${{ github.repository_owner }}/${{ matrix.name }}
          token: ${{ secrets.SDPM_READ_TOKEN || github.token }}
          fetch-depth: 0
          persist-credentials: false
      - id: sdpm
        uses: OWNER/sdpm-miner@main
        with:
          cache-key: ${{ matrix.name }}
          since-days: 7
      - uses: actions/upload-artifact@v6 # on GitHub Enterprise Server, v3
        with:
          name: sdpm-${{ matrix.name }}
          path: ${{ steps.sdpm.outputs.reports }}
