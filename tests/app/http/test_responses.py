from tests.support import example

CSV = {"Accept": "text/csv"}
ROUTE = "selective-maintenance"


def test_a_table_carries_its_status_and_warnings_in_headers(http):
    request = example(ROUTE)
    plain = http.post(f"/v1/{ROUTE}", json=request, headers=CSV)
    assert plain.headers["maintopt-status"] == "optimal"
    assert "maintopt-warnings" not in plain.headers

    aimless = http.post(f"/v1/{ROUTE}", json=request | {"mission": {"duration": 5}}, headers=CSV)
    assert aimless.headers["maintopt-warnings"] == "no_target"

    penniless = http.post(f"/v1/{ROUTE}", json=request | {"budget": 1}, headers=CSV)
    assert (penniless.status_code, penniless.headers["maintopt-status"]) == (200, "infeasible")
