"""Demand models from tables: a cloud of responses, or the counts of stripes."""

from damcalc.studies.cloud.choices import analyse_cloud
from damcalc.studies.cloud.example import example_study, write_example
from damcalc.studies.cloud.stripes import analyse_stripes
from damcalc.studies.cloud.study import CloudStudy

__all__ = ["CloudStudy", "analyse_cloud", "analyse_stripes", "example_study", "write_example"]
