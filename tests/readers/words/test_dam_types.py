"""The expected classes are model-labelled, from the rules of the manual and the registers' own code lists."""

import csv

import pytest

from damcalc.readers.words import read_dam_type

EMBANKMENT, CONCRETE, NOT_RANKED = ("embankment", False), ("concrete", False), (None, True)
NOTED_EMBANKMENT, NOTED_CONCRETE = ("embankment", True), ("concrete", True)

PHRASES = {
    EMBANKMENT: [
        *("Earthfill", "Rockfill", "Embankment–unknown", "Embankment–zoned", "Earth", "Terre", "Enrochement"),
        "Déversoir libre en enrochement",
        "Écran de béton à l'amont d'une digue de terre",
        "Écran de palplanches en acier à l'amont d'une digue de terre",
        "Enrochement - masque amont de béton",
        "Enrochement - masque amont de terre",
        "Enrochement - zoné (noyau)",
        "Enrochement - zoné (écran d'étanchéité)",
    ],
    CONCRETE: ["Concrete–gravity", "Concrete", "Gravity", "Béton-gravité"],
    NOTED_EMBANKMENT: ["Combination"],
    NOTED_CONCRETE: [
        *(
            "Concrete–slab/buttress",
            "Concrete–arch",
            "Arch",
            "Buttress",
            "Béton-voûte",
            "Contreforts de béton",
        ),
        *("Béton-gravité remblayé", "Déversoir libre - carapace de béton"),
    ],
    NOT_RANKED: [
        *("Other", "Steel", "Log crib", "Timber Crib", "Palplanches en acier"),
        *("Caissons de bois remplis de pierres", "Caissons de bois remplis de terre"),
        "Caissons de palplanches en acier remplis de pierres",
        "Caissons de palplanches en acier remplis de terre",
        *("Contreforts de bois (caissons)", "Contreforts de bois (chandelles)"),
    ],
}
LABELLED = {label: outcome for outcome, labels in PHRASES.items() for label in labels}
US_NAMES = {
    "Earth": "RE",
    "Rockfill": "ER",
    "Gravity": "PG",
    "Concrete": "CN",
    "Arch": "VA",
    "Buttress": "CB",
}


def outcome(label):
    reading = read_dam_type(label)
    return reading.value, bool(reading.note)


def outcome_of_codes(codes):
    assert codes <= {"RE", "ER", "PG", "CB", "VA", "MV", "RC", "CN", "MS", "ST", "TC", "OT"}
    if codes & {"RE", "ER"}:
        return EMBANKMENT if codes <= {"RE", "ER"} else NOTED_EMBANKMENT
    if codes <= {"ST", "TC", "OT"}:
        return NOT_RANKED
    return CONCRETE if codes <= {"PG", "CN", "RC"} else NOTED_CONCRETE


def expected(label):
    if label in LABELLED:
        return LABELLED[label]
    if ";" in label:
        return outcome_of_codes({(US_NAMES | {"Other": "OT"})[name] for name in label.split(";")})
    return outcome_of_codes({label[at : at + 2] for at in range(0, len(label), 2)})


def test_every_label_of_the_real_registers(data):
    with (data / "inventories" / "dam_type_labels.csv").open(encoding="utf-8") as file:
        labels = [row["label"] for row in csv.DictReader(file)]
    assert len(labels) == 261
    assert {label: outcome(label) for label in labels} == {label: expected(label) for label in labels}


@pytest.mark.parametrize(
    ("result", "labels"),
    [
        (
            EMBANKMENT,
            [" EARTH-FILL ", "rock fill", "CFRD", "Concrete-faced rock-fill", "Rockfill, concrete faced"],
        ),
        (EMBANKMENT, ["Concrete face rockfill dam", "Earth with concrete core", "TE", "ER", "TE/ER", "re"]),
        (
            EMBANKMENT,
            ["Rockfill with upstream concrete slab", "Earth (sheet pile cutoff)", "Barrage en remblai"],
        ),
        (CONCRETE, ["RCC", "Roller-compacted concrete", "PG", "Concrete gravity on rock", "barrage-poids"]),
        (CONCRETE, ["Concrete gravity (rock foundation)", "Concrete non-overflow"]),
        (
            NOTED_CONCRETE,
            ["Masonry", "Stone masonry", "Rock masonry", "CB", "VA", "MV", "PG(M)", "Multi-Arch"],
        ),
        (
            NOTED_EMBANKMENT,
            ["Earth and concrete", "PG/TE", "REST", "Earthfill with concrete spillway", "Composite"],
        ),
        (NOTED_EMBANKMENT, ["Earthfill with timber spillway"]),
        (NOTED_CONCRETE, ["Concrete gravity with stop logs"]),
        (EMBANKMENT, ["Earth with steel sheet pile core"]),
        (
            NOT_RANKED,
            ["Stone", "Timber crib, rock filled", "Rock-filled timber crib", "Timber buttress", "XX"],
        ),
        (
            NOT_RANKED,
            ["Timber crib with earth fill", "Timber crib / rock fill", "Concrete crib", "Steel arch"],
        ),
        (NOT_RANKED, ["", None, float("nan"), "n/a", "test", "not concrete", "Earthquake", 3, True, "#N/A"]),
    ],
)
def test_the_ways_owners_write(result, labels):
    assert {label: outcome(label) for label in labels} == dict.fromkeys(labels, result)


def test_a_note_quotes_the_label_and_its_topic_does_not():
    reading = read_dam_type("Concrete–arch")
    assert "Concrete–arch" in reading.note
    assert "gravity" in reading.note
    assert reading.topic == read_dam_type("Masonry").topic
