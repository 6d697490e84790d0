# Save as .github/workflows/sdpm-nightly.yml, and replace OWNER/sdpm-miner@main.
# It also fills the cache that keeps pull requests quick.
# Without tests, remove the steps `test`, `fetch` and `keep`, and the three inputs that they serve.
name: Remaining defects

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: write # only for the step `keep`
  # security-events: write  # for the last step; a private repository also needs `actions: read`

concurrency: sdpm-nightly

jobs:
  analyze:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
          persist-credentials: false
      - id: test
        name: Run the tests
        continue-on-error: true # failing tests are what we record
        run: | # replace with your own
          pip install . pytest pytest-cov
          pytest --cov --cov-report=xml --junitxml=junit.xml
      - id: fetch
        name: Fetch the table of earlier runs from the branch sdpm-records
        run: |
          git init -q --object-format="$(git rev-parse --show-object-format)" "$RUNNER_TEMP/records"
          if git rev-parse -q --verify origin/sdpm-records; then
            git -C "$RUNNER_TEMP/records" pull -q "$PWD" refs/remotes/origin/sdpm-records
          fi
      - id: sdpm
        uses: OWNER/sdpm-miner@main
        with:
          since-days: 7
          coverage: coverage.xml
          test-results: junit.xml
          # Runs `sdpm record --test-results ... --to` this file, and passes it by --inspections.
          records: ${{ runner.temp }}/records/tests.csv
      - id: keep
        name: Keep the table, since a cache would expire
        if: ${{ !cancelled() && steps.fetch.outcome == 'success' }} # even if the analysis failed
        env:
          REMOTE: ${{ github.server_url }}/${{ github.repository }}
          TOKEN: ${{ github.token }}
        run: |
          cd "$RUNNER_TEMP/records"
          [ -e tests.csv ] || exit 0
          git add tests.csv
          git diff --cached --quiet && exit 0
          git -c user.name=sdpm-miner -c user.email=sdpm-miner@localhost commit -qm "Record a test run"
          login='!f() { echo username=x-access-token; echo "password=$TOKEN"; }; f'
          git -c credential.helper= -c credential.helper="$login" push -q "$REMOTE" HEAD:refs/heads/sdpm-records
      - uses: actions/upload-artifact@v6 # on GitHub Enterprise Server, v3
        with:
          name: sdpm-reports
          path: ${{ steps.sdpm.outputs.reports }}
      # Where code scanning is enabled:
      # - uses: github/codeql-action/upload-sarif@v4
      #   with:
      #     sarif_file: ${{ steps.sdpm.outputs.reports }}/report.sarif
      #     category: sdpm-miner
