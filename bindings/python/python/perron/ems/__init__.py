"""Plans where emergency vehicles should wait."""

from perron.ems._plan import Period, Plan, plan
from perron.ems._scenario import Keys, Scenario
from perron.ems._study import Trial, study

__all__ = ["Keys", "Period", "Plan", "Scenario", "Trial", "plan", "study"]
