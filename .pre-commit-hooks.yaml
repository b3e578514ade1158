- id: archrel-diff
  name: archrel diff
  description: Stops a commit that makes the predicted failure probability rise markedly.
  entry: archrel diff
  args: [HEAD]
  language: python
  types_or: [python, toml]
  pass_filenames: false
  verbose: true # pre-commit hides the warnings of a hook that passes
  stages: [pre-commit, manual]
  minimum_pre_commit_version: "3.2.0"
