"""Other names that physicians give WHO's causes. Model-written, and always shown when used.

Each line has WHO numbers, then names. Several numbers mean that the death may be of any of those.
"""

SYNONYMS = """
0101: non obstetric sepsis
0102: ari, alri, lrti, acute respiratory infection, acute respiratory infection including pneumonia,
  acute lower respiratory infection, lower respiratory tract infection, lobar pneumonia, influenza,
  community acquired pneumonia, bronchiolitis
0102 1003: pneumonia, bronchopneumonia, broncho pneumonia, severe pneumonia
0103: aids, hiv, hiv disease, hiv infection, advanced hiv, advanced hiv disease, aids related death,
  hiv related death, acquired immunodeficiency syndrome, retroviral disease
0104: diarrhoea, acute diarrhoea, acute watery diarrhoea, gastroenteritis, acute gastroenteritis,
  dysentery, cholera, diarrhoea dysentery, typhoid, typhoid fever
0105: cerebral malaria, severe malaria, falciparum malaria, complicated malaria
0106: rubeola
0107: meningitis, encephalitis, meningoencephalitis, bacterial meningitis, meningitis encephalitis
0108: lockjaw, tetanus excluding neonatal tetanus
0109: ptb, pulmonary tb, pulm tb, tb pulmonary, tuberculosis pulmonary, lung tb,
  tuberculosis of the lung
0110: whooping cough
0111: viral haemorrhagic fever, vhf, ebola, lassa fever, yellow fever
0112: dengue haemorrhagic fever, dhf, severe dengue
0113: covid, covid19, sars cov 2, coronavirus disease
0199: unspecified infectious disease, other infectious diseases, rabies, eptb, tb meningitis,
  tuberculous meningitis, extrapulmonary tuberculosis, extrapulmonary tb, miliary tb
0201: mouth cancer, tongue cancer
0202: stomach cancer, gastric cancer, oesophageal cancer, oesophagus cancer, colon cancer, hcc,
  colorectal cancer, rectal cancer, rectum cancer, bowel cancer, liver cancer, hepatoma,
  hepatocellular cancer, pancreatic cancer, pancreas cancer, gallbladder cancer
0203: lung cancer, bronchial cancer, bronchogenic cancer, bronchus cancer, laryngeal cancer,
  larynx cancer
0205: cervical cancer, cervix cancer, ovarian cancer, ovary cancer, uterine cancer, uterus cancer,
  endometrial cancer, female reproductive cancer
0206: prostate cancer, prostatic cancer, testicular cancer, penile cancer
0299: leukaemia, lymphoma, myeloma, bladder cancer, kidney cancer, brain cancer, skin cancer,
  melanoma, bone cancer, thyroid cancer
0301: anaemia
0302: malnutrition, severe acute malnutrition, sam, kwashiorkor, marasmus,
  protein energy malnutrition
0303: dm, dka, t2dm, t1dm, diabetic ketoacidosis, diabetic coma, type 1 diabetes, type 2 diabetes,
  type 2 diabetes mellitus, diabetes type 2, diabetes mellitus type 2, diabetes mellitus type ii,
  type ii diabetes, type 1 diabetes mellitus
0401: mi, ami, ihd, acs, stemi, heart attack, myocardial infarction, acute myocardial infarction,
  acute mi, ischaemic heart disease, coronary heart disease, coronary artery disease,
  acute coronary syndrome
0402: cva, cerebrovascular accident, cerebro vascular accident, cerebrovascular disease,
  ischaemic stroke, haemorrhagic stroke, cerebral infarction, intracerebral haemorrhage
0403: sickle cell, sickle cell disease, sickle cell anaemia
0499: heart failure, cardiac failure, congestive heart failure, congestive cardiac failure, chf,
  ccf, cardiomyopathy, rheumatic heart disease, hypertensive heart disease
0501: copd, emphysema, chronic bronchitis, coad
0502: bronchial asthma, status asthmaticus
0602: cirrhosis, cirrhosis of the liver, hepatic cirrhosis, chronic liver disease,
  alcoholic liver disease
0701: ckd, aki, esrd, chronic kidney disease, acute kidney injury, chronic renal failure,
  acute renal failure, end stage renal disease
0801: status epilepticus, seizure disorder
0901: ectopic, ruptured ectopic, ruptured ectopic pregnancy
0902: unsafe abortion, septic abortion, miscarriage
0903: eclampsia, pre eclampsia, preeclampsia, hellp syndrome, hypertensive disorder of pregnancy
0904: pph, aph, postpartum haemorrhage, post partum haemorrhage, antepartum haemorrhage
0905: prolonged labour
0906: puerperal sepsis, postpartum sepsis, maternal sepsis, obstetric sepsis
0907: anaemia in pregnancy
0908: uterine rupture
1001: preterm, preterm birth, preterm delivery, premature birth, low birth weight, lbw
1002: perinatal asphyxia, neonatal asphyxia, hypoxic ischaemic encephalopathy, hie
1004: neonatal septicaemia, early onset neonatal sepsis, late onset neonatal sepsis,
  sepsis of the newborn
1005: tetanus neonatorum
1006: congenital anomaly, congenital anomalies, congenital abnormality, birth defect, birth defects,
  congenital malformations, congenital heart disease
1099: other and unspecified perinatal cause of death
0999: other and unspecified maternal cause
1101: fsb
1102: msb
1201: rta, rtc, mva, road accident, road traffic, road traffic injury, road traffic crash,
  traffic accident, motor vehicle accident, car accident, motorcycle accident
1203: fall, falls, fall from height
1204: drowning, drowned
1205: burns, burn, fire, fires, accidental exposure to smoke fire and flames
1206: snakebite, snake bite, scorpion sting, bite of venomous animal,
  contact with venomous animals and plants
1207: accidental poisoning and exposure to noxious substance
1208: suicide
1209: homicide, murder
1210: lightning, lightning strike
1299: other and unspecified external cause of death
9800: other and unspecified non communicable disease
"""

# Names that need a question, each with the causes that it could mean.
AMBIGUOUS = """
0109 0199 0103: tb, tuberculosis
0101 1004 0906: sepsis, septicaemia, septic shock
1207 1208 1209: poisoning, overdose
1002 1204 1299: asphyxia
0499 0402 0903: hypertension, htn
0904 0402 1299: haemorrhage, bleeding
0401 0499: cardiac arrest, sudden death
0199 0602: hepatitis, jaundice, liver failure
1201 1202 1299: accident
1208 1209: hanging, gunshot
0102 0701: arf
0501 0602: cld
0403 0401: scd
0103 0299: kaposi sarcoma, kaposi s sarcoma
0601 9800: peritonitis, intestinal obstruction, bowel obstruction, appendicitis
1001 1002: rds, respiratory distress syndrome
0801 0107: convulsions, seizures, fits
"""
