# Add to .gitlab-ci.yml, and replace OWNER/sdpm-miner@main.
# Give this job no `rules` that your tests lack. One for merge requests would start a pipeline
# without the tests, and "Pipelines must succeed" would then go by that pipeline alone.
sdpm:
  image: python:3.12
  stage: .post # after your jobs, with their artifacts; in a project with no other job, use `test`
  when: always # also after failing tests
  variables:
    GIT_DEPTH: "0"
    # GitLab takes caches and artifacts only from inside the project's folder.
    SDPM_CACHE_DIR: $CI_PROJECT_DIR/.sdpm-cache
    # Files or globs, with spaces between, that your tests keep in `artifacts: paths`.
    COVERAGE_REPORTS: ""
    TEST_REPORTS: ""
  cache:
    key: sdpm
    paths: [.sdpm-cache]
    when: always
  before_script:
    - python -I -m pip install --quiet "git+https://github.com/OWNER/sdpm-miner@main"
  script:
    - mkdir -p sdpm-reports
    - set -f -- --output table=- --output sdpm-reports/report.md
    - for report in $COVERAGE_REPORTS; do set -- "$@" --coverage "$report"; done
    - for report in $TEST_REPORTS; do set -- "$@" --test-results "$report"; done
    - |
      if [ -n "$CI_COMMIT_TAG" ] || [ "$CI_COMMIT_BRANCH" = "$CI_DEFAULT_BRANCH" ]; then
        sdpm analyze "$@" --output sdpm-reports/report.html
        # A merge request shows how its report differs from this one, so all its findings are new.
        echo "[]" > sdpm-reports/code-quality.json
      else
        # For a gate, add --fail-above 95.
        sdpm review "$@" --output gitlab=sdpm-reports/code-quality.json \
          --base "${CI_MERGE_REQUEST_DIFF_BASE_SHA:-origin/$CI_DEFAULT_BRANCH}" \
          --head "${CI_MERGE_REQUEST_SOURCE_BRANCH_SHA:-HEAD}"
      fi
  artifacts:
    when: always
    paths: [sdpm-reports]
    reports:
      codequality: sdpm-reports/code-quality.json
