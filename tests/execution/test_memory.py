"""What is free, and what a study needs."""

import pytest
from support import PEOPLE, infected, still

import taphcv
from taphcv.analyses import preflight
from taphcv.engine.snapshots import save
from taphcv.execution.memory import available_memory
from taphcv.execution.workers import Execution

V1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file", 2**63 - 4096)
V2 = ("memory.max", "memory.current", "inactive_file", "max")


@pytest.mark.parametrize(
    ("files", "membership", "mounted"),
    [(V1, "4:memory:", "cgroup cgroup rw,memory"), (V2, "0::", "cgroup2 cgroup2 rw")],
)
@pytest.mark.parametrize("limited", ["", "job", "job/step"])
@pytest.mark.parametrize("root", ["", "/container"])
def test_a_limit_at_any_level_counts_less_what_is_in_use(
    tmp_path, files, membership, mounted, limited, root
):
    limit, usage, cache, unlimited = files
    (tmp_path / "cgroup").write_text(f"1:cpu:/other\n{membership}{root}/job/step\n")
    (tmp_path / "mountinfo").write_text(f"3 2 0:3 {root or '/'} {tmp_path} rw - {mounted}\n")
    for level in ("", "job", "job/step"):
        (tmp_path / level).mkdir(exist_ok=True)
        (tmp_path / level / limit).write_text(f"{9000 if level == limited else unlimited}\n")
        (tmp_path / level / usage).write_text("4000\n")
        (tmp_path / level / "memory.stat").write_text(f"anon 3500\n{cache} 500\n")
    assert available_memory(tmp_path) == 9000 - 4000 + 500


@pytest.mark.parametrize(
    "change",
    [infected(0.9), infected(0.01) | {"transmission.baseline_probability": 1}],
    ids=["from the start", "by an epidemic"],
)
def test_a_study_in_which_most_are_infected_needs_more_memory(monkeypatch, change):
    monkeypatch.setattr(preflight, "available_memory", lambda: 1.2e9)
    large = {"population.size": 10**8, "run.agents": 10**7, "time.horizon_years": 2}
    assert preflight.prepared(still(large), Execution(jobs=1)).jobs == 1
    with pytest.raises(taphcv.InputError, match="GB of memory"):
        preflight.prepared(still(large, change), Execution(jobs=1))


def test_the_estimate_covers_the_world_and_its_copy():
    def held(study):
        model = taphcv.TapHCVModel(study)
        model.step()
        return 2 * sum(array.nbytes for array in save(model._world))

    healthy, ill = still(), still(infected(0.9))
    estimated = PEOPLE * (preflight.bytes_per_row(ill) - preflight.bytes_per_row(healthy))
    assert 1 <= estimated / (held(ill) - held(healthy)) < 1.4
