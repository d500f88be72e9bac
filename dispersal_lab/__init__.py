"""What is done with the model: runs, studies, evolution, sensitivity and reports."""

from typing import TYPE_CHECKING

from dispersal_lab._imports import claim_package_names

claim_package_names()

from agents._lazy import lazy_exports  # noqa: E402

if TYPE_CHECKING:
    from dispersal_lab.api import *  # noqa: F403
    from dispersal_lab.report.page import write_report
    from dispersal_lab.results import Results, load_results

__all__ = ["Results", "load_results", "run_comparison", "run_fit", "write_report"]  # noqa: F405
__all__ += ["run", "run_evolution", "run_invasion", "run_sensitivity", "run_sites", "run_study"]  # noqa: F405

__getattr__ = lazy_exports(
    __name__,
    {
        "api": ["run", "run_*"],
        "report.page": ["write_report"],
        "results": ["Results", "load_results"],
    },
)
