"""`report`: a plan as one HTML file that needs no network."""

from lrpmodels.output.report.page import check_report, report

__all__ = ["check_report", "report"]
