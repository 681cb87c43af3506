from studies import lognormal_pair

import calibrate as cal


def test_a_row_whose_floor_only_form_meets_is_counted():
    """At γ = 2.35 each of two modes has β = 3.05, and either of them about 2.85."""
    data = lognormal_pair(resistance="z * min(R, other)", beta_min=3)
    data["variables"]["other"] = data["variables"]["R"]
    data["factors"]["gamma"]["max"] = 2.35
    result = cal.sweep(cal.Study(data), vary={"beta_min": [2, 3]})
    assert [row["sampled_proposal"] is None for row in result.rows] == [False, True]
    assert "The sampled β gives no proposal in 1 of 2 rows." in " ".join(repr(result).split())
