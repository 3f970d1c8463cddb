"""The page at / and the reports, in headless Chromium."""

import json
import os
import shutil
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers import ROOT, serving
from tests.support import example

KEY = "a-key-for-the-page-tests"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("page"), api_keys=KEY) as http:
        yield str(http.base_url).rstrip("/")


@pytest.fixture
def page(browser, url):
    """The page with its key entered. It must raise no script error and reach no other host."""
    page, faults = browser.new_page(), []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
    page.on(
        "request",
        lambda request: request.url.startswith((url, "data:", "blob:")) or faults.append(request.url),
    )
    page.goto(url)
    page.get_by_label("API key").fill(KEY)
    page.get_by_label("API key").blur()
    expect(page.locator("#curl")).to_contain_text("history-plan")
    yield page
    page.close()
    assert not faults


def choose(page, problem, request=None):
    page.get_by_role("tab", name="Solve a problem").click()
    page.locator("#choice").select_option(problem)
    expect(page.locator("#curl")).to_contain_text(f"/v1/{problem}")
    if request:
        page.get_by_text("Edit as JSON").click()
        page.locator("#json").fill(json.dumps(request))


def solved(page):
    page.locator("#solve").click()
    return page.frame_locator("#report")


def test_an_export_and_two_costs_give_the_plan(page):
    page.locator("#file").set_input_files(ROOT / "examples" / "sap_notifications.csv")
    page.get_by_label("Preventive cost").first.fill("800")
    page.get_by_label("Corrective cost").first.fill("6000")
    report = solved(page)
    expect(report.get_by_role("cell", name="0010004711", exact=True).first).to_be_visible()
    expect(report.locator("canvas").first).to_be_visible()
    expect(page.locator("#curl")).to_contain_text("preventive_cost=800&corrective_cost=6000")
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV", exact=True).click()
    assert "0010004712" in download.value.path().read_text()


def test_a_question_about_dates_is_answered_in_place(page):
    rows = "asset,start\n" + "".join(f"pump,{day:02}/{day + 1:02}/2024\n" for day in (1, 3, 4, 7, 9, 10))
    page.locator("#file").set_input_files({"name": "o.csv", "mimeType": "text/csv", "buffer": rows.encode()})
    solved(page)
    page.locator("#questions select").select_option("day_first")
    expect(solved(page).get_by_role("cell", name="pump", exact=True).first).to_be_visible()
    expect(page.locator("#curl")).to_contain_text("day_first")


def test_an_error_shows_at_its_field_and_the_curl_gives_the_same_answer(page):
    choose(page, "redundancy")
    field = page.locator('[data-pointer="/call_out_time"]')
    field.locator("input").fill("-1")
    solved(page)
    expect(field.locator(".error")).to_contain_text("at least 0")
    field.locator("input").fill("0.7")
    expect(solved(page).locator("h1")).to_contain_text("Install 14 components")
    expect(field.locator(".error")).to_have_count(0)
    command = page.locator("#curl").inner_text()
    assert KEY not in command
    output = subprocess.check_output(
        ["sh", "-c", command], env={"PATH": os.environ["PATH"], "MAINTOPT_API_KEY": KEY}
    )
    assert json.loads(output)["policy"]["installed"] == 14


def test_stopping_keeps_the_best_answer(page):
    choose(
        page, "condition-monitoring", example("condition-monitoring") | {"precision": 1e-5, "time_limit": 600}
    )
    report = solved(page)
    expect(page.locator("#stage")).to_contain_text("So far")
    expect(page.locator("#progress")).to_be_visible()
    page.get_by_role("button", name="Stop").click()
    expect(report.locator("footer")).to_contain_text("cut short")


def test_names_stay_text(page):
    name = "</script><img src=x onerror=alert(1)>"
    request = {"transitions": [{"from": name, "to": "down", "rate": 1}], "repair_times": {"down": {name: 1}}}
    choose(page, "restart-state", request)
    report = solved(page)
    expect(report.locator("h1")).to_contain_text(name)
    expect(report.locator("canvas")).to_have_count(1)
    assert report.locator("img").count() == page.locator("img").count() == 0


def test_the_api_reference_works_offline(page, url):
    page.goto(f"{url}/docs")
    expect(page.get_by_text("selective-maintenance").first).to_be_visible()
