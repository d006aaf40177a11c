"""Plain names for the WHO cause codes. A `causetext` file replaces them with the official ones."""

from vacore.model.names import key

# WHO number, InterVA-4 code where there is one, name.
_CAUSES = """
0101 sepsis  Sepsis, not obstetric
0102 pneum   Pneumonia or other acute respiratory infection
0103 hivaids HIV/AIDS
0104 diarr   Diarrhoeal disease
0105 malar   Malaria
0106 meas    Measles
0107 mening  Meningitis or encephalitis
0108 tetan   Tetanus
0109 tb_pul  Pulmonary tuberculosis
0110 pertus  Pertussis
0111 hemfev  Haemorrhagic fever
0112 -       Dengue
0113 -       COVID-19
0199 inf_ou  Other infectious disease
0201 oral_m  Oral cancer
0202 dig_m   Digestive cancer
0203 resp_m  Respiratory cancer
0204 brea_m  Breast cancer
0205 repr_m  Reproductive cancer
0206 -       Male reproductive cancer
0299 ou_m    Other cancer
0301 anaem   Severe anaemia
0302 malnut  Severe malnutrition
0303 diabet  Diabetes
0401 card_ac Acute heart disease
0402 stroke  Stroke
0403 sickle  Sickle cell crisis
0499 card_ou Other heart disease
0501 copd    Chronic obstructive pulmonary disease
0502 asthm   Asthma
0601 ac_abd  Acute abdomen
0602 liver   Liver cirrhosis
0701 kidney  Kidney failure
0801 epilep  Epilepsy
0901 ectop   Ectopic pregnancy
0902 abort   Abortion
0903 pih     Hypertension of pregnancy
0904 haem    Obstetric haemorrhage
0905 obs_lb  Obstructed labour
0906 o_seps  Sepsis of pregnancy
0907 panaem  Anaemia of pregnancy
0908 ut_rup  Ruptured uterus
0999 mat_ou  Other maternal cause
1001 p_sml   Prematurity
1002 p_asph  Birth asphyxia
1003 p_pneu  Neonatal pneumonia
1004 p_seps  Neonatal sepsis
1005 -       Neonatal tetanus
1006 congen  Congenital malformation
1099 p_ou    Other neonatal cause
1101 stb_f   Fresh stillbirth
1102 stb_m   Macerated stillbirth
1201 acc_trf Road traffic accident
1202 acc_tro Other transport accident
1203 fall    Accidental fall
1204 drown   Accidental drowning
1205 fire    Smoke or fire
1206 venom   Venomous plant or animal
1207 pois    Accidental poisoning
1208 suic    Self-harm
1209 assault Assault
1210 force   Force of nature
1299 ext_ou  Other external cause
9800 ncd_ou  Other non-communicable disease
"""
_NAMES = {
    f"b_{code}": name
    for *codes, name in (line.split(maxsplit=2) for line in _CAUSES.strip().splitlines())
    for code in codes
}


def cause_name(code: str) -> str:
    return _NAMES.get(key(code), code)
