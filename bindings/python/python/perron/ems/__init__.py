"""Plans where emergency vehicles should wait."""

from perron.ems._breakdown import Breakdown, Responses, Workload
from perron.ems._decisions import Comparison, Effect, Roster, Variant, compare, roster
from perron.ems._plan import Period, Plan, plan
from perron.ems._scenario import Keys, Scenario, Table
from perron.ems._service import Fit, LogKeys, Replay, evaluate, fit, replay, travel
from perron.ems._study import Trial, study

__all__ = [
    "Breakdown",
    "Comparison",
    "Effect",
    "Fit",
    "Keys",
    "LogKeys",
    "Period",
    "Plan",
    "Replay",
    "Responses",
    "Roster",
    "Scenario",
    "Table",
    "Trial",
    "Variant",
    "Workload",
    "compare",
    "evaluate",
    "fit",
    "plan",
    "replay",
    "roster",
    "study",
    "travel",
]
