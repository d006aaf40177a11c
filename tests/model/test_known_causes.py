import vacore


def test_a_later_list_stands_where_it_gives_a_cause():
    first = vacore.KnownCauses(["a", "b", "c"], ["Stroke", "Malaria", "Asthma"])
    joined = first.joined(vacore.KnownCauses(["b", "c", "d"], ["Measles", "", "Dengue"]))
    assert sorted(zip(joined.ids, joined.causes, strict=True)) == [
        ("a", "Stroke"), ("b", "Measles"), ("c", "Asthma"), ("d", "Dengue"),
    ]  # fmt: skip
