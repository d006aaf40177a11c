"""The file of each stratum's own entries."""

import pandas as pd

import vacore
from tests.making import run, small_world


def test_the_file_leaves_out_a_cause_that_a_stratum_lacks_and_the_project_keeps_it(tmp_path):
    shares = {"north": [0.25] * 4, "south": [0.4, 0.3, 0.3, 0]}
    pd.concat(
        vacore.simulate(small_world(fractions=own), 300, seed=seed)
        .to_frame()
        .assign(ID=[f"{site}{i}" for i in range(300)], site=site)
        for seed, (site, own) in enumerate(shares.items())
    ).to_csv(deaths := tmp_path / "deaths.csv", index=False)
    vacore.write_probbase(small_world().probbase, table := tmp_path / "table.csv")
    out = tmp_path / "out"
    run("review", "--probbase", table, "--interviews", deaths, "--strata", "site", "--out", out)
    written = pd.read_csv(out / "strata.csv")
    saved = vacore.open_project(out / "project.vacore").review.strata
    every = {(site, f"c{j}"): 30 for site in shares for j in range(4)}
    assert saved.value_counts(["stratum", "cause"]).to_dict() == every
    del every["south", "c3"]
    assert written.value_counts(["stratum", "cause"]).to_dict() == every
    assert list(written) == list(saved)
