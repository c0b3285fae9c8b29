import json
import subprocess
import sys

import pandas as pd
import pytest
from support import command

import taphcv
from taphcv.analyses import replicates

pytestmark = pytest.mark.usefixtures("no_png")
SMALL = ["--agents", 20_000, "--replicates", 2, "--jobs", 1, "--set", "time.horizon_years=3"]
COLUMNS = {
    "summary": "scenario,outcome,mean,mean_se,difference,difference_se",
    "cea": "scenario,cost,qalys,incremental_cost,incremental_qalys,icer,status",
    "replicates": "replicate,scenario,outcome,value",
    "yearly": "scenario,year,setting,outcome,mean,mean_se",
}


def test_a_run_prints_a_table_and_writes_a_folder_that_reproduces(tmp_path, capsys):
    assert command("run", *SMALL, "--seed", 7, "--out", tmp_path) == 0
    printed = capsys.readouterr()
    assert "10yr-all" in printed.out and "ICER" in printed.out
    assert "2/2" in printed.err
    for name, columns in COLUMNS.items():
        assert (tmp_path / f"{name}.csv").read_text().startswith(columns)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["complete"], manifest["seed"]) == (1, True, 7)

    saved, again = (
        taphcv.open_results(tmp_path),
        taphcv.run(taphcv.load(tmp_path / "study.toml"), jobs=1),
    )
    for name in COLUMNS:
        pd.testing.assert_frame_equal(saved.tables[name], again.tables[name], check_exact=True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--set", "screening.uptake.optout=0.5"], "Did you mean screening.uptake.opt_out?"),
        (["--set", "liver.f3_to_hcc=1.5"], "--set: liver.f3_to_hcc = 1.5"),
        (["--set", "liver.f3_to_hcc"], "KEY=VALUE"),
        (["--set", "injection.active_share.community=0.6"], "are aged 15 to 50"),
        (["--agents", 0], "--agents: run.agents = 0"),
        (["--agents", 10**12], "GB of memory"),
        (["--replicates", 0], "--replicates"),
        (["--jobs", 0], "--jobs 0"),
        (["--preset", "he2061"], "Did you mean he2016?"),
        (["absent.toml"], "absent.toml"),
        (["--out", "a-file/results"], "Cannot write to a-file"),
        (["--out", "a-file"], "Cannot write to a-file"),
        (["--out", "."], "already holds other files"),
    ],
)
def test_bad_input_exits_2_before_any_simulation(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(replicates, "compute", lambda *_: pytest.fail("it simulated"))
    (tmp_path / "a-file").touch()
    assert command("run", *arguments) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["a-file"]


def test_params_lists_value_unit_and_source(capsys):
    assert command("params", "--set", "acute.clearance=0.3") == 0
    listed = capsys.readouterr().out
    assert "liver.f3_to_hcc = 0.008  [probability per year]  printed: eTable 6" in listed
    assert "acute.clearance = 0.3  [probability]  user (printed: 0.25)" in listed


def test_help_does_not_import_the_model():
    heavy = "{'mesa', 'numba', 'numpy', 'pandas', 'pydantic'} & set(sys.modules)"
    code = f"import atexit, sys; atexit.register(lambda: print({heavy}))\n"
    code += "from taphcv.cli import main; main(['--help'])"
    printed = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert printed.stdout.endswith("set()\n")
