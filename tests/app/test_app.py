"""The app as a planner uses it, on a server of the test's own."""

import re
import socket
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect
from report.layout import pages_of
from support import command

import taphcv

PATIENCE_MS = 90_000


@pytest.fixture(scope="module")
def server(browser):
    arguments = [sys.executable, "-m", "taphcv", "app", "--no-browser", "--port", "0"]
    with psutil.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.address = re.search(r"http://[\d.]+:\d+", process.stdout.readline())[0]
            yield process
        finally:
            for own in [*process.children(recursive=True), process]:
                own.kill()


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=label).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def test_from_an_empty_form_to_the_brief(server, browser, tmp_path):
    page, elsewhere, failed = browser.new_page(), [], []
    page.set_default_timeout(PATIENCE_MS)
    expect.set_options(timeout=PATIENCE_MS)
    page.route(
        lambda url: not url.startswith(f"{server.address}/"),
        lambda route: (elsewhere.append(route.request.url), route.abort()),
    )
    page.on("response", lambda response: response.status < 400 or failed.append(response.url))
    page.goto(server.address)
    run, form = page.get_by_role("button", name="Run", exact=True), page.locator(".form")

    def fill(label, text):
        page.get_by_role("textbox", name=re.compile(f"^{label}(,| {label}$)")).fill(text)

    page.get_by_label("State", exact=True).select_option("New Mexico")
    fill("Prisoners", "5,600")
    fill("Courses started a year", "750")
    fill("Entrants with the virus", "3.2")
    expect(form).to_contain_text('"Courses started a year" (750 in 2026) cannot hold together')
    expect(run).to_be_disabled()
    fill("Entrants with the virus", "32%")
    fill("Price of a course in prison", "$9,000")
    for policy in page.get_by_role("checkbox").all()[1:]:
        policy.uncheck()
    page.get_by_role("button", name="Add a policy of your own").click()
    expect(form).to_contain_text("Give the policy a name.")
    page.get_by_label("When", exact=True).select_option("Also those inside now")
    fill("Yearly budget for all of it", "15,000,000")
    fill("Name of the policy", "Clear the <backlog>")
    run.click()

    expect(page.get_by_text("Fitting to your figures")).to_be_visible()
    brief = page.frame_locator("iframe").locator("body")
    expect(brief).to_contain_text("Clear the <backlog>")
    expect(brief).to_contain_text("own figures: 5,600 prisoners")
    printed = browser.new_page()
    printed.goto(download(page, "Download the brief", tmp_path).as_uri())
    assert pages_of(printed) == [1, 1]
    page.get_by_role("button", name="The full report").click()
    expect(page.frame_locator("iframe").locator("#frontier img")).to_be_visible()

    study_file = download(page, "Download the study", tmp_path)
    study = taphcv.load(study_file)
    assert (study["population.name"], study["costs.prison_drugs.per_course"]) == (
        "New Mexico",
        9000,
    )
    assert study.scenarios["clear-the-backlog"] == {
        "screening.sweep": True,
        "treatment.cap.dollars": 15e6,
        "treatment.cap.covers": "programme",
    }
    page.get_by_label("Open a saved study").set_input_files(study_file)
    expect(form).to_contain_text("Starting from study.toml: New Mexico.")
    expect(page.get_by_role("checkbox", name="Clear the <backlog>")).to_be_checked()
    expect(form).to_contain_text("Leave empty for 750.")
    expect(page.locator(".stale")).to_contain_text("The form has changed")
    assert (elsewhere, failed) == ([], [])


def test_the_server_talks_to_this_computer_alone(server):
    connections = server.net_connections()
    ends = {end.ip for each in connections for end in (each.laddr, each.raddr) if end}
    assert ends == {"127.0.0.1"}


@pytest.mark.parametrize(("host", "status"), [("localhost", 200), ("other.invalid", 400)])
def test_a_request_under_another_host_name_is_refused(server, host, status):
    assert status_of(server, "/", {"Host": host}) == status


WEBSOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
    "Cookie": "solara-session-id=test",
}


def status_of(server, path, headers):
    connection = HTTPConnection(urlsplit(server.address).netloc)
    connection.request("GET", path, headers=headers)
    status = connection.getresponse().status
    connection.close()
    return status


@pytest.mark.parametrize(
    "origin",
    ["http://other.invalid", "null", "http://127.0.0.1:1", "http://localhost", "{}.other.invalid"],
)
def test_only_the_apps_own_page_may_call_it(server, origin):
    kernel = "/jupyter/api/kernels/test/channels?session_id=test"
    foreign, own = {"Origin": origin.format(server.address)}, {"Origin": server.address}
    assert status_of(server, kernel, WEBSOCKET | foreign) == status_of(server, "/", foreign) == 403
    assert (status_of(server, kernel, WEBSOCKET | own), status_of(server, "/", own)) == (101, 200)


@pytest.mark.parametrize(("use", "status"), [("document", 200), ("iframe", 403)])
def test_another_site_may_link_to_the_app_but_not_embed_it(server, use, status):
    assert status_of(server, "/", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": use}) == status


def test_a_busy_port_is_bad_input(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert command("app", "--no-browser", "--port", taken.getsockname()[1]) == 2
    assert "--port" in capsys.readouterr().err


def test_without_the_extra_the_message_says_how_to_install_it(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "solara", None)
    assert command("app", "--no-browser") == 2
    assert 'pip install ".[app]"' in capsys.readouterr().err
