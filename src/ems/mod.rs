//! Plans an emergency-service fleet: scenario to program, solution to plan.
