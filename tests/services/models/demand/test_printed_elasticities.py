"""The studies print no data, but their elasticities must follow from their coefficients."""

import io

import numpy as np
import pandas as pd
import pytest

from services.models.demand.aids.equations import linear_elasticities
from services.models.demand.rotterdam.model import rotterdam_elasticities

# Table 5 of Salem, Mamipour and Azizkhani (2023), Tahghighat-e Eghtesadi 58(1), with the misprints
# that its own identities reveal corrected: the signs of b for clothing and health, of g for
# recreation and for health at 60-80 litres, and of clothing's Hicksian elasticity; and food's share
# above 120 litres.
TABLE_5 = """
good                   litres    share        b        g marshallian    hicksian expenditure
food                     lt60    0.306  -0.0745   0.0757     -0.6778     -0.4463      0.7564
food                    60_80   0.2709  -0.0815   0.0747     -0.6425     -0.4532      0.6989
food                   80_120   0.2553  -0.0752   0.0734     -0.6369     -0.4568      0.7051
food                    gt120    0.243  -0.0716   0.0896     -0.5595     -0.3881      0.7051
clothing                 lt60    0.032   0.0224   0.0612      0.8874      0.9419      1.6983
clothing                60_80   0.0374   0.0269   0.0552      0.4472      0.5115       1.718
clothing               80_120   0.0384   0.0289   0.0566      0.4454      0.5128      1.7535
clothing                gt120   0.0447    0.025   0.0983      1.1712      1.2411      1.5601
housing                  lt60   0.3243  -0.0657    0.092     -0.6503     -0.3917      0.7973
housing                 60_80   0.2633  -0.0478   0.1331     -0.4464     -0.2309      0.8182
housing                80_120   0.2638   -0.046    0.162       -0.34     -0.1222      0.8254
housing                 gt120   0.2364  -0.0463   0.1402     -0.3603     -0.1702      0.8039
health                   lt60   0.0602   0.0381    -0.02       -1.37     -1.2716      1.6326
health                  60_80   0.0492    0.035   0.0152      -0.725     -0.6408      1.7109
health                 80_120   0.0497   0.0386  -0.0113     -1.2668     -1.1784      1.7759
health                  gt120   0.0549    0.037  -0.0058     -1.1428     -1.0508      1.6751
gasoline                 lt60   0.0075  -0.0012    0.002     -0.7306     -0.7243      0.8336
gasoline                60_80   0.0325  -0.0284   0.0007     -0.9479     -0.9428       0.127
gasoline               80_120   0.0424  -0.0362    0.014     -0.6328     -0.6266      0.1471
gasoline                gt120   0.0599  -0.0448   0.0286     -0.4763     -0.4612      0.2521
other_transport          lt60    0.043   0.0382  -0.0069     -1.1988     -1.1175      1.8868
other_transport         60_80   0.0703   0.0573  -0.0443     -1.6873     -1.5595      1.8151
other_transport        80_120   0.0744   0.0667  -0.0386     -1.5853     -1.4441      1.8968
other_transport         gt120  0.07998   0.0718  -0.0577     -1.7935     -1.6416      1.8986
recreation               lt60   0.0105   0.0048   0.0072     -0.3217     -0.3063      1.4626
recreation              60_80   0.0122   0.0055   0.0082     -0.3378       -0.32      1.4503
recreation             80_120   0.0123   0.0059   0.0063     -0.4902     -0.4718      1.4832
recreation              gt120   0.0152   0.0082   0.0104     -0.3242     -0.3007      1.5384
hotels_restaurants       lt60   0.0064   0.0053   0.0015     -0.7636     -0.7518      1.8216
hotels_restaurants      60_80    0.008   0.0081  -0.0018     -1.2348     -1.2186      2.0145
hotels_restaurants     80_120   0.0092   0.0085  -0.0068     -1.7511     -1.7333      1.9238
hotels_restaurants      gt120   0.0117   0.0086  -0.0096     -1.8312     -1.8108      1.7398
other                    lt60   0.2096   0.0335  -0.2129     -2.0486     -1.8064      1.1554
other                   60_80   0.2557   0.0248  -0.2412      -1.968     -1.6874      1.0972
other                  80_120   0.2541   0.0087  -0.2557     -2.0152     -1.7523      1.0345
other                   gt120   0.2539   0.0118  -0.2941     -2.1705     -1.9047      1.0467
"""
REBOUNDS = {"lt60": 0.7306, "60_80": 0.9479, "80_120": 0.6328, "gt120": 0.4763}  # Its table 6


@pytest.mark.parametrize("litres", REBOUNDS)
def test_the_rebound_study(litres):
    table = pd.read_csv(io.StringIO(TABLE_5), sep=r"\s+", index_col=["litres", "good"]).xs(litres)
    shares = table["share"].to_numpy()
    coefficients = np.column_stack([np.diag(table["g"]), shares, table["b"]])
    expenditure, marshallian = linear_elasticities(coefficients, shares)
    own = pd.Series(np.diag(marshallian), table.index)
    # The coefficients are printed to four decimals, and are divided by shares as small as 0.006.
    np.testing.assert_allclose(expenditure, table["expenditure"], atol=0.01)
    np.testing.assert_allclose(own, table["marshallian"], atol=0.01)
    np.testing.assert_allclose(own + expenditure * shares, table["hicksian"], atol=0.01)
    assert -own["gasoline"] == pytest.approx(REBOUNDS[litres], abs=0.003)


def test_the_urban_rich_of_the_rotterdam_study():
    """Bread, meat and sugar in chapter 3 of the report "The social security system (4)" (2000)."""
    shares, mu = np.array([0.0214, 0.294, 0.0656]), [0.004, 0.344, 0.041]
    coefficients = np.column_stack([np.diag([0, 0, -0.054]), mu])
    expenditure, marshallian = rotterdam_elasticities(coefficients, shares)
    np.testing.assert_allclose(expenditure[:2], [0.187, 1.17], atol=0.001)
    assert marshallian[2, 2] + expenditure[2] * shares[2] == pytest.approx(-0.82, abs=0.005)
