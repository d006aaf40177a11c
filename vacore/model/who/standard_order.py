"""The order in which each WHO questionnaire lists its questions and causes.

InterVA and InSilicoVA read a table by position, so this order is part of their file format.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Order:
    questions: tuple[str, ...]
    before: tuple[str, ...]  # the columns before the causes
    causes: tuple[str, ...]  # WHO numbers
    after: tuple[str, ...]


_QUESTIONS_2012 = """
    elder midage adult child under5 infant neonate male female magegp1 magegp2 magegp3 died_d1
    died_d23 died_d36 died_w1 acute chronic sudden wet_seas dry_seas heart_dis tuber hiv_aids
    hypert diabetes asthma epilepsy cancer copd dement depress stroke sickle kidney_dis
    liver_dis measles men_con mencon3 malaria malarneg fever ac_fever ch_fever night_sw cough
    ac_cough ch_cough pr_cough bl_cough whoop breath rapid_br ac_rpbr ch_rpbr br_less ac_brl
    ch_brl exert_br lying_br chest_in wheeze ch_pain yellow diarr ac_diarr pe_diarr ch_diarr
    bl_diarr vomiting bl_vomit abdom abd_pain ac_abdp ch_abdp swe_abd ac_swab ch_swab abd_mass
    ac_abdm ch_abdm headache skin sk_les sk_feet rash ac_rash ch_rash measrash herpes stiff_neck
    ac_stnk ch_stnk coma co_ons convul ac_conv ch_conv unc_con urine uri_ret exc_urine uri_haem
    wt_loss wasting or_cand rigidity swell swe_oral swe_neck swe_armp swe_breast swe_gen swe_oth
    swe_legs anaemia exc_drink hair paral_one eye_sunk bl_orif vb_bet vb_men vb_after diff_sw
    not_preg pregnant del_6wks pend_6w first_p more4 cs_prev multip lab_24 died_lab death_24
    baby_al breast_fd del_fac del_home del_else prof_ass del_norm del_ass del_cs baby_pos
    mon_early hyster bpr_preg fit_preg vis_bl bleed e_bleed s_bleed d_bleed p_bleed placent_r
    disch_sm term_att abort born_early born_3437 born_38 ab_size born_small born_big twin comdel
    cord waters move_lb cyanosis baby_br born_nobr cried no_life mushy fed_d1 st_suck ab_posit
    conv_d1 conv_d2 arch_b font_hi font_lo unw_d1 unw_d2 cold umbinf b_yellow devel born_malf
    mlf_bk mlf_lh mlf_sh mttv b_norm b_assist b_caes b_first b_more4 b_mbpr b_msmds b_mcon
    b_mbvi b_mvbl b_bfac b_bhome b_bway b_bprof injury traffic o_trans fall drown fire assault
    venom force poison inflict suicide alcohol smoking married vaccin treat t_ort t_iv blood_tr
    t_ngt antib_i surgery sur_1m disch shospf strans sadmit streat smedic smore2 sdoubt stradm
    smobph scosts
"""
# A number and its letters: 004ab stands for i004a and i004b.
_QUESTIONS_2016 = """
    004ab 019ab 022abcdefghijklmn 059o 077o 079o 082o 083o 084o 085o 086o 087o 089o 090o 091o
    092o 093o 094o 095o 096o 098o 099o 100o 104o 105o 106a 107o 108a 109o 110o 111o 112o 113o
    114o 115o 116o 120ab 123o 125o 127o 128o 129o 130o 131o 132o 133o 134o 135o 136o 137o 138o
    139o 140o 141o 142o 143o 144o 147o 148abc 149o 150a 151a 152o 153o 154ab 155o 156o 157o 158o
    159o 161a 165a 166o 167ab 168o 169ab 170o 171o 172o 173a 174o 175o 176a 178a 181o 182abc
    183a 184a 185o 186o 187o 188o 189o 190o 191o 192o 193o 194o 195o 197ab 199ab 200o 201ab 203a
    204o 205ab 207o 208o 209ab 210o 211a 212o 213o 214o 215o 216a 217o 218o 219o 220o 221ab 222o
    223o 224o 225o 226o 227o 228o 229o 230o 231o 232a 233o 234ab 235abcd 236o 237o 238o 239o
    240o 241o 242o 243o 244o 245o 246o 247o 248a 249o 250a 251o 252o 253o 254o 255o 256o 257o
    258o 259o 260abcdefg 261o 262a 263ab 264o 265o 266a 267o 268o 269o 270o 271o 272o 273o 274a
    275o 276o 277o 278o 279o 281o 282o 283o 284o 285a 286o 287o 288o 289o 290o 294o 295o 296o
    297o 298o 299o 300o 301o 302o 303a 304o 305o 306o 309o 310o 312o 313o 314o 315o 316o 317o
    318o 319ab 320o 321o 322o 323o 324o 325o 326o 327o 328o 329o 330o 331o 332a 333o 334o 335o
    336o 337abc 338o 340o 342o 343o 344o 347o 354o 355a 356o 357o 358a 360abc 361o 362o 363o
    364o 365o 367abc 368o 369o 370o 371o 372o 373o 376o 377o 382a 383o 384o 385a 387o 388o 389o
    391o 393o 394ab 395o 396o 397o 398o 399o 400o 401o 402o 403o 404o 405o 406o 408o 411o 412o
    413o 414a 415a 418o 419o 420o 421o 422o 423o 424o 425o 426o 427o 428o 450o 451o 452o 453o
    454o 455o 456o 457o 458o 459o
"""
_QUESTIONS_2022 = """
    004a 019bc 022abcdefghijklmn 058abcd 059o 104o 105o 106a 107o 377o 376o 109o 110o 111o 112o
    113o 114o 115o 116o 125o 126o 127o 128o 129o 482o 483o 130o 131o 132o 133o 134o 135o 136o
    137o 138o 139o 140o 141o 142o 143o 144o 077oa 079o 082o 083o 084o 085o 086o 087o 088abcd
    089o 091o 092o 093o 096o 094o 095o 097o 098o 099o 100o 351abc 408o 120abc 123o 147o 148abc
    149o 150a 151abc 153o 154abc 155o 156o 157o 158o 159o 161abcd 165a 170o 171o 166o 167abcd
    172o 173abc 174o 175o 176abcd 178abc 181o 182abc 183a 184abcde 185o 186o 188o 190abcde 189oa
    191o 192o 194o 195o 197a 199abcd 200o 201a 203a 204o 205a 207o 208o 209a 212o 213o 214o 216a
    217o 220o 222o 275o 223o 226o 224o 230o 231o 232a 227o 229o 233o 234a 235abcd 236o 237o 238o
    239o 240o 242o 243o 244o 245o 246o 247o 248a 249o 250a 251o 252o 254o 253o 255o 256o 257o
    258o 259o 260a 261o 262ac 265o 266abc 267o 268o 269o 271o 272o 273o 274a 277o 278o 279o 281o
    282o 284o 286o 287o 288o 289o 485o 486o 294o 296o 299o 300o 301o 302o 303a 305o 312o 313o
    314o 306o 334o 333o 308o 310o 304oa 309abc 317abc 321o 322a 325o 327o 323o 324o 328o 329ab
    322b 331o 332a 342o 343o 344o 330o 337abcde 319ab 320o 340o 354o 363o 365o 367abc 369o 370o
    371o 372o 373o 382a 383o 384o 385abc 387o 388o 389o 391o 393o 395o 396o 397o 398o 399o 400o
    401o 402o 403o 404o 405o 406o 411o 413odb 414odb 418o 419o 420o 421o 422o 423o 424o 425o
    426o 446o
"""

# Runs of causes, by the first two digits of their numbers and then the last two.
_INFECTIONS, _CANCERS = "01:01,02,03,04,05,06,07,08,09,10,11", "02:01,02,03,04,05"
_ORGANS = "05:01,02 06:01,02 07:01 08:01"
_MATERNAL = "09:01,02,03,04,05,06,07,08,99"
_INJURIES = "12:01,02,03,04,05,06,07,08,09,10,99"
_CAUSES_2012 = (
    f"{_INFECTIONS},99 {_CANCERS},99 03:01,02,03 04:01,03,02,99 {_ORGANS} 98:00 "
    f"10:06,01,02,03,04,99 11:01,02 12:01,02,03,04,05,06,10,07,08,09,99 {_MATERNAL}"
)
_CAUSES_2016 = (
    f"{_INFECTIONS},12,99 {_CANCERS},99 03:01,02,03 04:01,02,03,99 {_ORGANS} {_MATERNAL} "
    f"10:01,02,03,04,06,99 11:01,02 {_INJURIES} 98:00"
)
_CAUSES_2022 = (
    f"{_INFECTIONS},12,13,99 {_CANCERS},06,99 03:01,02,03 04:01,02,03,99 {_ORGANS} 98:00 "
    f"{_MATERNAL} 10:01,02,03,04,05,06,99 11:01,02 {_INJURIES}"
)
_DONT_ASK = tuple(f"dontask{i}" for i in range(1, 9))
_PREGNANCY = ("a_nrp", "a_pend_6w", "a_preg")


def _ids(text: str) -> tuple[str, ...]:
    return tuple(f"i{word[:3]}{letter}" for word in text.split() for letter in word[3:])


def _numbers(text: str) -> tuple[str, ...]:
    return tuple(run[:2] + end for run in text.split() for end in run[3:].split(","))


ORDERS = {
    "2012": Order(
        tuple(_QUESTIONS_2012.split()),
        ("indin", "indic", "qdesc", *_DONT_ASK, "askif", "occr", *_PREGNANCY),
        _numbers(_CAUSES_2012),
        ("d_locate", "d_logist", "d_service", "d_percept", "d_cost"),
    ),
    "2016": Order(
        _ids(_QUESTIONS_2016),
        (
            *("indic", "qdesc", "sdesc", "who_2016", "ilab", "subst", "samb"),
            *(*_DONT_ASK, "doaskif", "nnonly", *_PREGNANCY),
        ),
        _numbers(_CAUSES_2016),
        ("c_cult", "c_emer", "c_hsys", "c_inev", "c_know", "c_resr"),
    ),
    "2022": Order(
        _ids(_QUESTIONS_2022),
        ("indic", "qdesc", "who2022", "categorical", *_PREGNANCY),
        _numbers(_CAUSES_2022),
        (),
    ),
}
