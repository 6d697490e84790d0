name: sdpm-miner
description: Finds the code that probably still holds defects, and what in a pull request deserves a second look.
branding:
  icon: search
  color: orange

inputs:
  command:
    description: "`analyze` or `review`. By default `review` for a pull request or a merge queue, else `analyze`."
    default: ""
  path:
    description: The clone, checked out with `fetch-depth` 0.
    default: .
  base:
    description: For `review`, the revision to compare with. By default the pull request's target.
    default: ""
  fail-above:
    description: For `review`, fail if the change is riskier than this percentage of past ones.
    default: ""
  comment:
    description: For `review`, `true` keeps one comment up to date. Needs write access to pull requests.
    default: "false"
  since-days:
    description: For `analyze`, also list what got riskier in this many days.
    default: ""
  coverage:
    description: Coverage reports of the commit, a file, folder or glob on each line.
    default: ""
  test-results:
    description: JUnit XML or TRX reports of the commit, a file, folder or glob on each line.
    default: ""
  records:
    description: A table of test runs to read. `analyze` first adds `test-results` to it.
    default: ""
  args:
    description: More arguments for the command, one a line, such as `--top=5`.
    default: ""
  cache-key:
    description: The name of the cache. Give each repository that a workflow analyses its own.
    default: default

outputs:
  reports:
    description: A folder with report.md, .json, .sarif and .rdjsonl, and for `analyze` report.html.
    value: ${{ steps.run.outputs.reports }}
  gate-failed:
    description: "`true` if the change is above `fail-above`, else `false`."
    value: ${{ steps.run.outputs.gate-failed }}

# Values reach scripts through `env` alone, so none is ever parsed as code. Python runs with -I,
# so it imports nothing from the checkout. All files go to the runner's temporary folder.
# Other actions are named by hash, or an organisation that requires that would refuse this one.
runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@ece7cb06caefa5fff74198d8649806c4678c61a1 # v6.3.0
      with:
        python-version: "3.12"
        update-environment: false

    - id: install
      name: Install sdpm-miner
      shell: bash
      working-directory: ${{ runner.temp }}
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        # This Python looks for its own library in one fixed place, which a container or a
        # self-hosted runner may lack.
        export LD_LIBRARY_PATH="$(dirname "$(dirname "$PYTHON")")/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        "$PYTHON" -I -m venv sdpm-venv
        python="$RUNNER_TEMP/sdpm-venv/bin/python"
        [ "$RUNNER_OS" != Windows ] || python="$RUNNER_TEMP/sdpm-venv/Scripts/python.exe"
        "$python" -I -m pip install --quiet --disable-pip-version-check "$GITHUB_ACTION_PATH"
        echo "python=$python" >> "$GITHUB_OUTPUT"
        echo "libraries=$LD_LIBRARY_PATH" >> "$GITHUB_OUTPUT"

    - id: clone
      name: Find the commit
      shell: bash
      env:
        CLONE: ${{ inputs.path }}
      run: |
        # In a container the checkout has another owner. Older gits take safe.directory only from
        # a global file, so our steps get one of their own.
        root=$(cd -- "$CLONE" && until [ -e .git ] || [ -f HEAD ] || [ "$PWD" = / ]; do cd ..; done && pwd -P)
        export GIT_CONFIG_GLOBAL="$RUNNER_TEMP/sdpm-gitconfig"
        git config --file "$GIT_CONFIG_GLOBAL" --add safe.directory "$root"
        commit=$(git -C "$CLONE" rev-parse --verify HEAD)
        echo "commit=$commit" >> "$GITHUB_OUTPUT"

    - id: cache
      uses: actions/cache/restore@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
      with:
        path: ${{ runner.temp }}/sdpm-cache/${{ inputs.cache-key }}
        key: sdpm-${{ inputs.cache-key }}@${{ steps.clone.outputs.commit }}
        restore-keys: sdpm-${{ inputs.cache-key }}@

    - id: run
      name: Run sdpm
      shell: bash
      env:
        PYTHON: ${{ steps.install.outputs.python }}
        LD_LIBRARY_PATH: ${{ steps.install.outputs.libraries }}
        SDPM_CACHE_DIR: ${{ runner.temp }}/sdpm-cache/${{ inputs.cache-key }}
        COMMAND: ${{ inputs.command }}
        CLONE: ${{ inputs.path }}
        BASE: ${{ inputs.base }}
        TARGET: ${{ github.event.pull_request.base.ref }}
        EVENT_BASE: ${{ github.event.pull_request.base.sha || github.event.merge_group.base_sha }}
        TIP: ${{ github.event.pull_request.head.sha || github.event.merge_group.head_sha }}
        FAIL_ABOVE: ${{ inputs.fail-above }}
        SINCE_DAYS: ${{ inputs.since-days }}
        COVERAGE: ${{ inputs.coverage }}
        TEST_RESULTS: ${{ inputs.test-results }}
        RECORDS: ${{ inputs.records }}
        ARGS: ${{ inputs.args }}
      run: |
        export GIT_CONFIG_GLOBAL="$RUNNER_TEMP/sdpm-gitconfig"
        tell() { echo "::$1 title=sdpm-miner::$2"; }
        refuse() { tell error "$1"; exit 2; }
        has() { git -C "$CLONE" cat-file -e "$1^{commit}" 2> /dev/null; }
        sdpm() { "$PYTHON" -I -m sdpm_miner "$@" -- "$CLONE"; }
        add_lines() { while read -r line; do [ -z "$line" ] || options+=("$1$line"); done <<< "$2"; }

        command=${COMMAND:-${TIP:+review}}
        command=${command:-analyze}
        options=()
        add_lines --test-results= "$TEST_RESULTS"
        if [ -n "$RECORDS" ]; then
          if [ "$command" = analyze ] && [ "${#options[@]}" != 0 ]; then
            sdpm record "${options[@]}" "--to=$RECORDS"
            options+=("--inspections=$RECORDS")
          elif [ -e "$RECORDS" ]; then
            options+=("--inspections=$RECORDS")
          else
            tell notice "The table in 'records' does not exist yet, so no earlier test runs count."
          fi
        fi
        add_lines --coverage= "$COVERAGE"
        reports=$(mktemp -d "$RUNNER_TEMP/sdpm-reports-XXXXXX")
        for extension in md json sarif rdjsonl; do
          options+=("--output=$reports/report.$extension")
        done

        open_pull_request=false
        if [ "$command" = review ]; then
          options+=(--output=github=-)
          base=$EVENT_BASE
          branch=refs/remotes/origin/$TARGET
          if [ -n "$TARGET" ]; then
            if git -C "$CLONE" merge-base --is-ancestor "$TIP" "$branch" 2> /dev/null; then
              tell notice "This pull request is already merged, so its comment stays as it was."
            else
              open_pull_request=true
              if has "$branch"; then base=$branch; fi
            fi
          fi
          if [ -n "$BASE" ]; then
            options+=("--base=$BASE")
          elif [ -n "$TIP" ]; then
            has "$TIP" || refuse "The clone lacks the commit to review. Check out with 'fetch-depth: 0', on the event pull_request: pull_request_target does not fetch from a fork."
            # Annotations count lines as the pull request's tip does, not as the merge commit does.
            # sdpm carries the lines of coverage and traces over from the merge commit.
            options+=("--base=$base" "--head=$TIP")
          else
            refuse "Outside a pull request or a merge queue, review needs the input 'base'."
          fi
          [ -z "$FAIL_ABOVE" ] || options+=("--fail-above=$FAIL_ABOVE")
        elif [ "$command" = analyze ]; then
          options+=(--output=table=- "--output=$reports/report.html")
          [ -z "$FAIL_ABOVE" ] || tell warning "No gate was applied: 'fail-above' is for review, and this run is analyze. For a gate here, set 'command: review' and 'base'."
          if [ -n "$SINCE_DAYS" ]; then
            [[ $SINCE_DAYS =~ ^[0-9]{1,4}$ ]] || refuse "The input 'since-days' must be a whole number."
            since=$(git -C "$CLONE" rev-list -1 --first-parent "--before=$SINCE_DAYS days ago" HEAD --)
            [ -z "$since" ] || options+=("--since=$since")
          fi
        else
          refuse "The input 'command' must be analyze or review."
        fi
        add_lines "" "$ARGS"

        # A failed gate waits until the reports are published; any other failure stops here.
        status=0
        sdpm "$command" "${options[@]}" || status=$?
        failed=false
        if [ "$status" = 1 ] && grep -qs '^  "gate_failed": true' "$reports/report.json"; then
          failed=true
        elif [ "$status" != 0 ]; then
          exit "$status"
        fi
        cat "$reports/report.md" >> "$GITHUB_STEP_SUMMARY"
        {
          echo "command=$command"
          echo "reports=$reports"
          echo "gate-failed=$failed"
          echo "open-pull-request=$open_pull_request"
        } >> "$GITHUB_OUTPUT"

    # A pull request's cache serves only itself, so it saves one only where it found none.
    - if: >-
        steps.cache.outputs.cache-hit != 'true' &&
        (steps.run.outputs.command == 'analyze' || !steps.cache.outputs.cache-matched-key)
      uses: actions/cache/save@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
      with:
        path: ${{ runner.temp }}/sdpm-cache/${{ inputs.cache-key }}
        key: ${{ steps.cache.outputs.cache-primary-key }}

    - id: comment
      name: Update the comment
      if: inputs.comment == 'true' && steps.run.outputs.open-pull-request == 'true'
      continue-on-error: true
      shell: bash
      env:
        PYTHON: ${{ steps.install.outputs.python }}
        LD_LIBRARY_PATH: ${{ steps.install.outputs.libraries }}
        REPORTS: ${{ steps.run.outputs.reports }}
        NUMBER: ${{ github.event.pull_request.number }}
        TOKEN: ${{ github.token }}
        # What tells this use of the action from the others on the same pull request.
        USE: |
          ${{ github.job }}
          ${{ inputs.path }}
          ${{ inputs.cache-key }}
          ${{ inputs.base }}
          ${{ inputs.coverage }}
          ${{ inputs.test-results }}
          ${{ inputs.args }}
      run: |
        "$PYTHON" -I "$GITHUB_ACTION_PATH/action/comment.py"

    - id: gate
      name: Apply the gate
      shell: bash
      env:
        FAILED: ${{ steps.run.outputs.gate-failed }}
      run: |
        [ "$FAILED" = true ] || exit 0
        echo "The change is riskier than fail-above allows. The job's summary says why."
        exit 1
