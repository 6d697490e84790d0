- id: sdpm-review
  name: sdpm review
  description: Says which places in a commit or a push deserve a second look.
  entry: sdpm review
  language: python
  pass_filenames: false
  always_run: true
  verbose: true # findings fail nothing, and pre-commit hides the output of a hook that passes
  stages: [pre-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"
