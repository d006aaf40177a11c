"""The WHO causes: their codes, plain and official names, and the usual coarse groups."""

import re

from vacore.model.names import key, skeleton

# WHO number | InterVA-4 code | plain name | the programs' own label | its 2022 form, if another.
_CAUSES = """
0101|sepsis|Sepsis, not obstetric|Sepsis (non-obstetric)
0102|pneum|Pneumonia or other acute respiratory infection|Acute resp infect incl pneumonia|\
Acute respiratory infection including (non-neonatal) pneumonia
0103|hivaids|HIV/AIDS|HIV/AIDS related death
0104|diarr|Diarrhoeal disease|Diarrhoeal diseases
0105|malar|Malaria|Malaria
0106|meas|Measles|Measles
0107|mening|Meningitis or encephalitis|Meningitis and encephalitis
0108|tetan|Tetanus|Tetanus|Tetanus (non-neonatal)
0109|tb_pul|Pulmonary tuberculosis|Pulmonary tuberculosis
0110|pertus|Pertussis|Pertussis
0111|hemfev|Haemorrhagic fever|Haemorrhagic fever (non-dengue)
0112||Dengue|Dengue fever
0113||COVID-19|Coronavirus disease (COVID-19)
0199|inf_ou|Other infectious disease|Other and unspecified infect dis|\
Other and unspecified infectious disease
0201|oral_m|Oral cancer|Oral neoplasms
0202|dig_m|Digestive cancer|Digestive neoplasms
0203|resp_m|Respiratory cancer|Respiratory neoplasms
0204|brea_m|Breast cancer|Breast neoplasms
0205|repr_m|Reproductive cancer|Reproductive neoplasms MF|Reproductive neoplasms females
0206||Male reproductive cancer|Reproductive neoplasms males
0299|ou_m|Other cancer|Other and unspecified neoplasms
0301|anaem|Severe anaemia|Severe anaemia
0302|malnut|Severe malnutrition|Severe malnutrition
0303|diabet|Diabetes|Diabetes mellitus
0401|card_ac|Acute heart disease|Acute cardiac disease
0402|stroke|Stroke|Stroke
0403|sickle|Sickle cell crisis|Sickle cell with crisis
0499|card_ou|Other heart disease|Other and unspecified cardiac dis|\
Other and unspecified cardiac disease
0501|copd|Chronic obstructive pulmonary disease|Chronic obstructive pulmonary dis|\
Chronic obstructive pulmonary disease
0502|asthm|Asthma|Asthma
0601|ac_abd|Acute abdomen|Acute abdomen
0602|liver|Liver cirrhosis|Liver cirrhosis
0701|kidney|Kidney failure|Renal failure
0801|epilep|Epilepsy|Epilepsy
0901|ectop|Ectopic pregnancy|Ectopic pregnancy
0902|abort|Abortion|Abortion-related death
0903|pih|Hypertension of pregnancy|Pregnancy-induced hypertension
0904|haem|Obstetric haemorrhage|Obstetric haemorrhage
0905|obs_lb|Obstructed labour|Obstructed labour
0906|o_seps|Sepsis of pregnancy|Pregnancy-related sepsis
0907|panaem|Anaemia of pregnancy|Anaemia of pregnancy
0908|ut_rup|Ruptured uterus|Ruptured uterus
0999|mat_ou|Other maternal cause|Other and unspecified maternal CoD
1001|p_sml|Prematurity|Prematurity|Prematurity or low birth weight
1002|p_asph|Birth asphyxia|Birth asphyxia
1003|p_pneu|Neonatal pneumonia|Neonatal pneumonia
1004|p_seps|Neonatal sepsis|Neonatal sepsis
1005||Neonatal tetanus|Neonatal tetanus
1006|congen|Congenital malformation|Congenital malformation
1099|p_ou|Other neonatal cause|Other and unspecified neonatal CoD|\
Other and unspecified perinatal CoD
1101|stb_f|Fresh stillbirth|Fresh stillbirth
1102|stb_m|Macerated stillbirth|Macerated stillbirth
1201|acc_trf|Road traffic accident|Road traffic accident
1202|acc_tro|Other transport accident|Other transport accident
1203|fall|Accidental fall|Accid fall|Accidental fall
1204|drown|Accidental drowning|Accid drowning and submersion|Accidental drowning and submersion
1205|fire|Smoke or fire|Accid expos to smoke fire & flame|Accidental exposure to smoke fire & flame
1206|venom|Venomous plant or animal|Contact with venomous plant/animal
1207|pois|Accidental poisoning|Accid poisoning & noxious subs|\
Accidental poisoning & noxious substance
1208|suic|Self-harm|Intentional self-harm
1209|assault|Assault|Assault
1210|force|Force of nature|Exposure to force of nature
1299|ext_ou|Other external cause|Other and unspecified external CoD
9800|ncd_ou|Other non-communicable disease|Other and unspecified NCD
"""
_ROWS = {row[0]: row[1:] for row in (line.split("|") for line in _CAUSES.strip().splitlines())}
NUMBERS = tuple(_ROWS)
_BY_CODE = {f"b_{code}": n for n, row in _ROWS.items() for code in (n, row[0]) if code}
_BY_NAME = {skeleton(name): number for number, row in _ROWS.items() for name in row[1:]}

# Coarse labels, with the start of the WHO numbers that each stands for.
_GROUPS = {
    "cancer|cancers|neoplasm|neoplasms": ("02",),
    "heart disease|cardiac disease": ("0401", "0499"),
    "cardiovascular disease|cardiovascular": ("0401", "0402", "0499"),
    "maternal|maternal death|maternal cause": ("09",),
    "neonatal|neonatal cause": ("10",),
    "stillbirth|stillbirths|stillborn": ("11",),
    "injury|injuries|external|external cause": ("12",),
}
_STARTS = {label: starts for labels, starts in _GROUPS.items() for label in labels.split("|")}


def cause_name(code: str) -> str:
    number = _BY_CODE.get(key(code))
    return _ROWS[number][1] if number else code


def who_number(name: str) -> str | None:
    """Four digits, from a cause's code, plain or official name, or a form such as 01.09."""
    if written := re.match(r"(?:vas-)?(\d\d)\.(\d\d)\b", key(name)):
        return number if (number := written[1] + written[2]) in _ROWS else None
    return _BY_CODE.get(key(name)) or _BY_NAME.get(skeleton(name))


def official_name(number: str, year: str) -> str:
    """The label under which that year's InterVA and InSilicoVA report the cause."""
    if (number, year) == ("0111", "2012"):  # dengue had no code of its own yet
        return _ROWS[number][1]
    return _ROWS[number][-1 if year == "2022" else 2]


def names_of(number: str) -> list[str]:
    return _ROWS[number][1:]


def group_members(label: str) -> list[str]:
    return [number for number in NUMBERS if number.startswith(_STARTS.get(key(label), ()))]


def in_group(label: str, cause: str) -> bool:
    return (who_number(cause) or "").startswith(_STARTS.get(key(label), ()))


def kind_of(cause: str) -> str:
    """Whether it is an injury, a stillbirth or an illness."""
    return next((kind for kind in ("injury", "stillbirth") if in_group(kind, cause)), "illness")
