import pytest
from studies import lognormal_pair

import calibrate as cal


@pytest.mark.parametrize(
    ("in_time", "shown"),
    [
        ({"period": 50}, "gumbel: mean 1, cov 0.2, maximum over 50 year(s)"),
        ({"interval": 1, "period": 50}, "gumbel: mean 1, cov 0.2, interval 1, period 50"),
    ],
    ids=["as a note", "of a process"],
)
def test_the_period_of_a_load_is_listed(in_time, shown):
    data = lognormal_pair(reference_period=50, factors={"gamma": 2.0})
    data["variables"]["S"] = {"dist": "gumbel", "mean": 1, "cov": 0.2} | in_time
    variables = cal.run(cal.Study(data), verify=False).tables["Variables"]
    assert variables.set_index("name")["value"]["S"] == shown
