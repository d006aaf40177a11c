"""All that the pages may import from `vacore`, besides its public API.

It is not public, and changes with the pages. A test holds them to it.
"""

from vacore.algorithms.registry import ALGORITHMS
from vacore.comparison import versions
from vacore.curation import editing
from vacore.curation.decisions import as_chosen, drop_lapsed, edits, keep_lapsed, why_not_lowered
from vacore.curation.export import Export, Plan, prior_changes
from vacore.curation.fit import Fit
from vacore.curation.project import (
    PRIVATE,
    decisions_from,
    pack_review,
    project_bytes,
    settings_from,
)
from vacore.curation.running import INSILICO, INTERVA, program_of
from vacore.digests import digest
from vacore.errors import UnknownCodesError, plural, some, without_flags
from vacore.experts import panel
from vacore.experts.coding import coding_workbook
from vacore.experts.opinions import Workbook, read_workbooks
from vacore.experts.workbook import shown_values, workbook_bytes
from vacore.findings import sentences
from vacore.findings.cards import COMMON, LACKING, Card, card, causes_with_findings, other_causes
from vacore.findings.listing import as_findings
from vacore.findings.result import fault_table
from vacore.findings.sentences import (
    CAUSE_DECISIONS,
    brief,
    cause_labels,
    in_the_table,
    named,
    percent,
    place_in_words,
    plain,
    question_labels,
    rate,
    titles,
    written,
)
from vacore.io.home import home
from vacore.io.interviews.writing import interview_bytes
from vacore.io.lists import ITS_DEATHS, LEVEL, change_rows, read_cause_groups, read_changes
from vacore.io.odk.language import standard_text
from vacore.io.odk.sexes import SEXES, stated_code
from vacore.io.odk.versions import FORMS
from vacore.io.probbases import standard
from vacore.io.probbases.export import prior_scale, stays_graded
from vacore.io.probbases.standard import LICENCE, PUBLISHED
from vacore.io.tables.encoding import CODE_PAGES
from vacore.io.tables.source import Source, Upload
from vacore.io.tables.writing import csv_bytes, write_files
from vacore.model.fractions import LEVEL_NAMES, prevalences
from vacore.model.interviews import READINGS
from vacore.model.known import UnsavedCauses
from vacore.model.matching import match_questions
from vacore.model.names import among, key
from vacore.model.who.standards import recognise
from vacore.mortality.rows import KINDS, RowChoice, kinds_for, rows_of
from vacore.mortality.wording import ABOUT_EACH_DEATH, DOUBTED, HOW_TO_READ
from vacore.notices import Beware, Fault, FaultKind
from vacore.pooling.pool import disagreements, odd_levels
from vacore.pooling.site import Sent, identity, open_sent
from vacore.pooling.site import named as named_sites
from vacore.pooling.summary import summary_bytes
from vacore.progress import Progress
from vacore.report import desk, loading, wording
from vacore.report.advice import advise, astray_in_figures
from vacore.report.bundle import bundle
from vacore.report.desk import Scope, row_id, strata_findings
from vacore.report.figures import (
    dependence_heatmap,
    detection_curves,
    experiment_figures,
    fraction_intervals,
    group_heatmap,
    group_trend,
    intervals,
    paired_fractions,
    planted_and_found,
    table_heatmap,
)
from vacore.report.loading import ExportFile, programs
from vacore.report.mortality_charts import LEADING, charts_for, mortality_chart, saving
from vacore.report.mortality_layout import INTERVALS, as_text, side_by_side
from vacore.report.reading import (
    UNLIKE_PYCROSSVA,
    conversion_table,
    describe_account,
    describe_interviews,
    describe_probbase,
    fault_counts,
)
from vacore.report.wording import (
    DECIDED,
    LEVEL_TITLES,
    OBJECTIVE_LIMITS,
    OBJECTIVE_TITLES,
    WHAT_A_SUMMARY_HOLDS,
    WHAT_IS_NOT_PROTECTED,
    WHAT_LABELS_BUY,
    WHAT_LEVELS_ARE,
    WHAT_LEVELS_DO,
    WHO_RUNS_AN_ADDED_ROW,
    conflicts_in_words,
    decision_in_words,
    export_holds,
    lapsed_count,
    settings_in_words,
    subject_of,
    table_distance,
)
from vacore.simulation.experiments import EXPERIMENT_ALGORITHMS, STUDIES
from vacore.simulation.experiments import summarise as summarise_experiment
from vacore.simulation.planting import ERROR_KINDS, PHYSICIANS
from vacore.study.counting import choose_deaths
from vacore.study.ids import id_column_for
from vacore.study.settings import GAPS, KNOWN_SAMPLES, KNOWN_SOURCES, METHODS, RECOMMENDED
from vacore.study.table_faults import table_faults, table_warnings
from vacore.threads import one_blas_thread
from vacore.workflow import GroupCheck, Prepared, available_groups, early_settings, label_readings

__all__ = [
    "ABOUT_EACH_DEATH",
    "ALGORITHMS",
    "CAUSE_DECISIONS",
    "CODE_PAGES",
    "COMMON",
    "DECIDED",
    "DOUBTED",
    "ERROR_KINDS",
    "EXPERIMENT_ALGORITHMS",
    "FORMS",
    "GAPS",
    "HOW_TO_READ",
    "INSILICO",
    "INTERVA",
    "INTERVALS",
    "ITS_DEATHS",
    "KINDS",
    "KNOWN_SAMPLES",
    "KNOWN_SOURCES",
    "LACKING",
    "LEADING",
    "LEVEL",
    "LEVEL_NAMES",
    "LEVEL_TITLES",
    "LICENCE",
    "METHODS",
    "OBJECTIVE_LIMITS",
    "OBJECTIVE_TITLES",
    "PHYSICIANS",
    "PRIVATE",
    "PUBLISHED",
    "READINGS",
    "RECOMMENDED",
    "SEXES",
    "STUDIES",
    "UNLIKE_PYCROSSVA",
    "WHAT_A_SUMMARY_HOLDS",
    "WHAT_IS_NOT_PROTECTED",
    "WHAT_LABELS_BUY",
    "WHAT_LEVELS_ARE",
    "WHAT_LEVELS_DO",
    "WHO_RUNS_AN_ADDED_ROW",
    "Beware",
    "Card",
    "Export",
    "ExportFile",
    "Fault",
    "FaultKind",
    "Fit",
    "GroupCheck",
    "Plan",
    "Prepared",
    "Progress",
    "RowChoice",
    "Scope",
    "Sent",
    "Source",
    "UnknownCodesError",
    "UnsavedCauses",
    "Upload",
    "Workbook",
    "advise",
    "among",
    "as_chosen",
    "as_findings",
    "as_text",
    "astray_in_figures",
    "available_groups",
    "brief",
    "bundle",
    "card",
    "cause_labels",
    "causes_with_findings",
    "change_rows",
    "charts_for",
    "choose_deaths",
    "coding_workbook",
    "conflicts_in_words",
    "conversion_table",
    "csv_bytes",
    "decision_in_words",
    "decisions_from",
    "dependence_heatmap",
    "describe_account",
    "describe_interviews",
    "describe_probbase",
    "desk",
    "detection_curves",
    "digest",
    "disagreements",
    "drop_lapsed",
    "early_settings",
    "editing",
    "edits",
    "experiment_figures",
    "export_holds",
    "fault_counts",
    "fault_table",
    "fraction_intervals",
    "group_heatmap",
    "group_trend",
    "home",
    "id_column_for",
    "identity",
    "in_the_table",
    "intervals",
    "interview_bytes",
    "keep_lapsed",
    "key",
    "kinds_for",
    "label_readings",
    "lapsed_count",
    "loading",
    "match_questions",
    "mortality_chart",
    "named",
    "named_sites",
    "odd_levels",
    "one_blas_thread",
    "open_sent",
    "other_causes",
    "pack_review",
    "paired_fractions",
    "panel",
    "percent",
    "place_in_words",
    "plain",
    "planted_and_found",
    "plural",
    "prevalences",
    "prior_changes",
    "prior_scale",
    "program_of",
    "programs",
    "project_bytes",
    "question_labels",
    "rate",
    "read_cause_groups",
    "read_changes",
    "read_workbooks",
    "recognise",
    "row_id",
    "rows_of",
    "saving",
    "sentences",
    "settings_from",
    "settings_in_words",
    "shown_values",
    "side_by_side",
    "some",
    "standard",
    "standard_text",
    "stated_code",
    "stays_graded",
    "strata_findings",
    "subject_of",
    "summarise_experiment",
    "summary_bytes",
    "table_distance",
    "table_faults",
    "table_heatmap",
    "table_warnings",
    "titles",
    "versions",
    "why_not_lowered",
    "without_flags",
    "wording",
    "workbook_bytes",
    "write_files",
    "written",
]  # fmt: skip
