"""Plans where emergency vehicles should wait."""

from perron.ems._plan import Period, Plan, plan
from perron.ems._scenario import Keys, Scenario, Table
from perron.ems._study import Trial, study

__all__ = ["Keys", "Period", "Plan", "Scenario", "Table", "Trial", "plan", "study"]
