"""Give each job to one machine, with at most two jobs in each hall."""

import pyomo.environ as pyo

jobs = ["cut", "drill", "polish"]
hours = {"m1": [4, 8, 7], "m2": [6, 5, 9], "m3": [7, 7, 6], "m4": [9, 10, 9], "m5": [8, 9, 10]}
halls = {"north": ["m1", "m2", "m3"], "south": ["m4", "m5"]}

model = pyo.ConcreteModel()
model.does = pyo.Var(list(hours), jobs, domain=pyo.Binary)
model.done = pyo.Constraint(jobs, rule=lambda m, job: sum(m.does[:, job]) == 1)
model.busy = pyo.Constraint(list(hours), rule=lambda m, machine: sum(m.does[machine, :]) <= 1)
model.power = pyo.Constraint(
    list(halls), rule=lambda m, hall: sum(sum(m.does[machine, :]) for machine in halls[hall]) <= 2
)
model.time = pyo.Objective(
    expr=sum(hours[machine][jobs.index(job)] * x for (machine, job), x in model.does.items())
)

pyo.assert_optimal_termination(pyo.SolverFactory("mcfsimplex").solve(model))

print(f"Total hours: {pyo.value(model.time):g}")
for (machine, job), does in model.does.items():
    if does.value:
        print(f"  {job}: {machine}")
