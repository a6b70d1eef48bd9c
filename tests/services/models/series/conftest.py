import pytest
from statsmodels.datasets import danish_data, macrodata


@pytest.fixture
def macro():
    """US quarterly data, 1959Q1 to 2009Q3, as statsmodels ships them."""
    table = macrodata.load_pandas().data
    return table.assign(
        quarter=[f"{y:.0f}Q{q:.0f}" for y, q in zip(table.year, table.quarter, strict=True)]
    )


@pytest.fixture
def denmark():
    """The money-demand data of Johansen and Juselius (1990), as statsmodels ships them."""
    return danish_data.load_pandas().data.reset_index(drop=True)
