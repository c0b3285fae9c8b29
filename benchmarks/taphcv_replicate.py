"""Replicates of a preset, from building the population to the ledgers. Each figure is a median.

It also runs on earlier releases, so it keeps to what they had.
"""

import json
import statistics
import sys
import time

import taphcv
from taphcv.model import simulate

preset, times_the_agents, repeats = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
study = taphcv.load(preset=preset)
study = study.with_values({"run.agents": times_the_agents * study["run.agents"]})
if "run.draw_parameters" in study.entries:
    study = study.with_values({"run.draw_parameters": False})
first, *others = study.scenarios
lone = study.with_values({"scenarios": [first]})
simulate(study.with_values({"run.agents": 100}), 0)  # loads the compiled kernels

whole, more = [], []
for replicate in range(repeats):
    start = time.perf_counter()
    simulate(lone, replicate)
    middle = time.perf_counter()
    ledgers = simulate(study, replicate)
    whole.append(time.perf_counter() - middle)
    more.append((whole[-1] - (middle - start)) / len(others))

run_in = study.parameters.time.run_in_years  # which counts once
months = [ledger["person_months"] for ledger in ledgers.values()]
person_months = int(months[0][:run_in].sum() + sum(own[run_in:].sum() for own in months))
figures = {
    "agents": study["run.agents"],
    "replicates": study["run.replicates"],
    "seconds": statistics.median(whole),
    "one_more": statistics.median(more),
    "person_months": person_months,
}
print(json.dumps(figures))
