# Save as .github/workflows/sdpm-nightly.yml, and replace OWNER/sdpm-miner@main.
# It also fills the cache that keeps pull requests quick.
name: Remaining defects

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read
  # security-events: write  # for the last step; a private repository also needs `actions: read`

jobs:
  analyze:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
          persist-credentials: false
      - id: sdpm
        uses: OWNER/sdpm-miner@main
        with:
          since-days: 7
      - uses: actions/upload-artifact@v5
        with:
          name: sdpm-reports
          path: ${{ steps.sdpm.outputs.reports }}
      # Where code scanning is enabled:
      # - uses: github/codeql-action/upload-sarif@v4
      #   with:
      #     sarif_file: ${{ steps.sdpm.outputs.reports }}/report.sarif
      #     category: sdpm-miner
