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
from support import command

import taphcv

PATIENCE_MS = 120_000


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


def test_from_choosing_a_state_to_downloading_the_report(server, browser, tmp_path):
    page, elsewhere, failed = browser.new_page(), [], []
    page.set_default_timeout(PATIENCE_MS)
    page.route(
        lambda url: not url.startswith(f"{server.address}/"),
        lambda route: (elsewhere.append(route.request.url), route.abort()),
    )
    page.on("response", lambda response: response.status < 400 or failed.append(response.url))
    page.goto(server.address)
    run = page.get_by_role("button", name="Run", exact=True)

    page.get_by_label("State", exact=True).select_option("Louisiana")
    prevalence = page.get_by_role("textbox", name="Prevalence in prison")
    prevalence.fill("120")
    beside = page.locator(".v-input", has=prevalence)
    expect(beside).to_contain_text("Write a percentage from 0 to 100.", timeout=PATIENCE_MS)
    expect(run).to_be_disabled()
    page.get_by_role("textbox", name="Price of a course").fill("$18,000")
    page.get_by_role("textbox", name="Yearly drug budget").fill("30,000,000")
    for policy in page.get_by_role("checkbox").all()[2:]:
        policy.uncheck()
    prevalence.fill("12.5")
    run.click()

    expect(page.get_by_role("button", name="Stop")).to_be_visible(timeout=PATIENCE_MS)
    figure = page.frame_locator("iframe").locator("#frontier img")
    expect(figure).to_be_visible(timeout=PATIENCE_MS)
    report = download(page, "Download the report", tmp_path)
    study_file = download(page, "Download the study", tmp_path)
    prevalence.fill("13")
    expect(page.locator(".stale")).to_contain_text("The form has changed", timeout=PATIENCE_MS)
    expect(run).to_be_enabled()
    assert (elsewhere, failed) == ([], [])

    study = taphcv.load(study_file)
    assert study.preset == "us2026" and study["history.prisoners.2023"] == 28_186
    assert study["baseline.prison_prevalence"] == 0.125
    assert study["costs.prison_drugs.per_course"] == 18_000
    assert study["treatment.cap.dollars"] == 30e6
    assert len(study.scenarios) == 2
    assert command("run", study_file, "--jobs", 1, "--out", tmp_path / "again") == 0
    assert (tmp_path / "again/report.html").read_bytes() == report.read_bytes()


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
