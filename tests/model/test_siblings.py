import numpy as np

import vacore
from tests.making import who_probbase
from vacore.model.siblings import family


def named(probbase):
    kin, names = family(probbase), probbase.questions
    options = [{names[k] for k in rows} for rows in kin.options]
    return options, {names[k]: names[parent] for k, parent in kin.parents.items()}


def test_a_plain_tables_siblings_are_found_by_their_wording():
    names = ["Fever", "Acute fever", "Fever for 2 weeks or more", "Rash", "High fever"]
    assert named(vacore.Probbase(names, ["a"], np.full((5, 1), 0.5))) == (
        [{names[1], names[2]}],
        {names[1]: "Fever", names[2]: "Fever"},
    )


def test_a_standard_tables_siblings_are_found_by_its_rules_and_groups():
    assert named(who_probbase(2012))[1] == {"sk_les": "heart_dis"}
    assert named(who_probbase(2016))[1] == {"i408o": "i077o"}
    assert named(who_probbase(2022))[0] == [{"i058a", "i058b"}]
