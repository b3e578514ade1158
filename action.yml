name: archrel diff
description: Tells whether a change makes a Python project riskier, and where.
branding:
  icon: activity
  color: orange

inputs:
  base:
    description: The revision to compare with. By default a pull request's target, or the commit before a push.
    default: ""
  project:
    description: The project's folder in the repository.
    default: "."
  python-version:
    description: The Python that runs archrel, 3.11 or later. It need not be the project's.
    default: "3.12"

outputs:
  verdict:
    description: pass or fail
    value: ${{ steps.diff.outputs.verdict }}
  reports:
    description: The folder with diff.json, diff.md, diff.html and diff.sarif.
    value: ${{ steps.diff.outputs.reports }}

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v7
      with:
        python-version: ${{ inputs.python-version }}
        update-environment: false
    - id: diff
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/.ci/action"
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        PROJECT: ${{ inputs.project }}
        BASE: ${{ inputs.base || (github.base_ref && format('origin/{0}', github.base_ref)) || github.event.merge_group.base_sha || github.event.before }}
        BASE_INPUT: ${{ inputs.base }}
        DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
