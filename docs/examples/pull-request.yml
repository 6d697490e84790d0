# Save as .github/workflows/sdpm-review.yml, and replace OWNER/sdpm-miner@main.
name: Second look

on: [pull_request, merge_group]

permissions:
  contents: read
  pull-requests: write # only for the comment

concurrency:
  group: sdpm-review-${{ github.event.pull_request.number || github.ref }}
  cancel-in-progress: true

jobs:
  review:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: OWNER/sdpm-miner@main
        with:
          comment: true
          # fail-above: 95
          # After a step that runs the tests:
          # coverage: coverage.xml
          # test-results: junit.xml
