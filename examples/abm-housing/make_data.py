"""Write the example's invented city and its price history, which is one run of the model."""

from pathlib import Path

import pandas as pd

from services.models.core.contract.context import Context
from services.models.runner import run_model
from services.models.simulation.housing.city import synthetic_districts
from services.models.simulation.housing.entry import MODEL
from services.models.simulation.housing.spec import HousingSpec

here = Path(__file__).parent
districts = synthetic_districts()
spec = HousingSpec(households=2000, replications=1, income_mean=4700, wealth_mean=365_000)
history = run_model(MODEL, {"districts": districts}, spec, Context(seed=1389)).columns["city_price"]
prices = pd.DataFrame({"period": history["period"], "price_per_m2": history["simulated"]})
districts.to_csv(here / "districts.csv", index=False)
prices.round(1).to_csv(here / "simulated_prices.csv", index=False)
