# Add to .gitlab-ci.yml, and replace OWNER/sdpm-miner@main.
.sdpm:
  image: python:3.12
  variables:
    GIT_DEPTH: "0"
    # GitLab takes caches and artifacts only from inside the project's folder.
    SDPM_CACHE_DIR: $CI_PROJECT_DIR/.sdpm-cache
  cache:
    key: sdpm
    paths: [.sdpm-cache]
    when: always
  before_script:
    - python -I -m pip install --quiet "git+https://github.com/OWNER/sdpm-miner@main"
  artifacts:
    when: always
    paths: [sdpm-reports]
    reports:
      codequality: sdpm-reports/code-quality.json

sdpm-review:
  extends: .sdpm
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - mkdir -p sdpm-reports
    # For a gate, add --fail-above 95.
    - >-
      sdpm review --base "$CI_MERGE_REQUEST_DIFF_BASE_SHA"
      --head "${CI_MERGE_REQUEST_SOURCE_BRANCH_SHA:-HEAD}" --output table=-
      --output gitlab=sdpm-reports/code-quality.json --output sdpm-reports/report.md

sdpm-analyze:
  extends: .sdpm
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  script:
    - mkdir -p sdpm-reports
    - sdpm analyze --output table=- --output sdpm-reports/report.html --output sdpm-reports/report.md
    # A merge request shows how its report differs from this one, so all its findings count as new.
    - echo "[]" > sdpm-reports/code-quality.json
