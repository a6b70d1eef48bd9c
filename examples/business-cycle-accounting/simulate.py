"""Write accounts.csv: the five-wedge model, with a slump in efficiency and dearer imports."""

from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from services.models.dsge.wedges.prototype import Process, Prototype
from services.models.dsge.wedges.spec import WedgesSpec

HERE, N, SLUMP = Path(__file__).parent, 82, 75

rng = np.random.default_rng(1392)
spec = WedgesSpec(**yaml.safe_load((HERE / "job.yaml").read_text())["spec"])
sizes = np.array([0.012, 0.015, 0.012, 0.05, 0.03])
process = Process(np.array([0, 0, 0, np.log(4), 1]), 0.9 * np.eye(5), np.diag(sizes))
states = sizes * rng.normal(size=(N, 5))
states[SLUMP:] += [-0.016, 0, 0, 0, 0.03]
for t in range(1, N):
    states[t] += process.persistence @ states[t - 1]

model = Prototype(spec.wedges, spec.parameters)
rules = model.rules(process, spec.wedges)
logs = rules.simulate(model.observed, states) + [rules.steady_state[v] for v in model.observed]
table = pd.DataFrame(np.exp(logs), columns=["gdp", "hours", "investment", "government", "imports"])
population = 57 * (1 + spec.parameters.population_growth) ** np.arange(N)
scale = population * (1 + spec.parameters.productivity_growth) ** np.arange(N)
official = 1_600 * np.exp(rng.normal(0.025, 0.04, N).cumsum())
table = table.mul(scale, axis=0).assign(
    hours=table["hours"],
    population=population,
    official_rate=official,
    parallel_rate=official * np.exp(0.3 + 1.5 * states[:, 4] + rng.normal(0, 0.05, N)),
)
table.insert(0, "quarter", [f"{1372 + t // 4}Q{t % 4 + 1}" for t in range(1, N + 1)])
table.to_csv(HERE / "accounts.csv", index=False, float_format="%.6g")
