"""What coverage reports and test results share: finding them, streaming them, and their paths."""

from sdpm_miner.inputs.ci_reports.repository_files import RepositoryFiles

__all__ = ["RepositoryFiles"]
