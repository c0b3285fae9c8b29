"""The tutorial runs in a real kernel, and finds what its text says."""

import ast
import sys
from pathlib import Path

import nbformat
import pandas as pd
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

import taphcv

NOTEBOOK = Path(__file__).parents[1] / "docs" / "tutorial.ipynb"
LAST_CELL = """{
    "net_benefit": net_benefit.to_dict("index"),
    "changes": changes["difference"].to_dict(),
    "willingness_to_pay": study["economics.willingness_to_pay"],
    "years": study["time.horizon_years"],
    "varied": sorted(set(one_way.tables["one_way"]["parameter"])),
    "psa_qalys": psa.tables["psa_qalys"].to_dict("list"),
}"""


class ThisInterpreter(KernelSpecManager):
    """Ignores any kernel that the user has installed under the same name."""

    def get_kernel_spec(self, kernel_name):
        launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=launch, language="python")


def test_the_tutorial_is_valid_and_stored_without_outputs():
    notebook = nbformat.read(NOTEBOOK, as_version=nbformat.NO_CONVERT)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


def test_the_tutorial_runs_and_finds_what_it_says(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(LAST_CELL))
    kernel = AsyncKernelManager(kernel_spec_manager=ThisInterpreter())
    client = NotebookClient(notebook, km=kernel, timeout=600)
    client.execute(cwd=str(tmp_path), cleanup_kc=True)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    found = ast.literal_eval(outputs[-1].data["text/plain"])
    assert (found["willingness_to_pay"], found["years"]) == (100_000, 20)
    assert {"my-plan", "test-at-intake"} <= found["net_benefit"].keys()
    changes = found["changes"]
    assert changes["cures_prison"] > 0
    assert changes["prison_budget_year1"] > 0
    assert found["varied"] == ["Base case", "Drug price", "Transmission in prison"]

    qalys = taphcv.open_results(tmp_path / "results" / "tutorial").tables["psa_qalys"]
    pd.testing.assert_frame_equal(qalys, pd.DataFrame(found["psa_qalys"]))
    assert len(qalys) == 6
    assert (qalys["pilot"] != qalys["status-quo"]).any()  # only the rule sets them apart
