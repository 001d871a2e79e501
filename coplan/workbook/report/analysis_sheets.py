"""The analyses that a workbook asks for, as sheets and warnings."""

from coplan.analysis.comparison import compare_with
from coplan.analysis.strategies import LABELS
from coplan.analysis.stress_test import stress_with, turns_of
from coplan.analysis.what_if import sweep_with
from coplan.errors import InputError, Problem
from coplan.result import Result
from coplan.wording import Say
from coplan.workbook.document import Document
from coplan.workbook.layout import WHAT_IF
from coplan.workbook.report import comparison_sheet, fit_sheets, stress_sheet, sweep_sheet
from coplan.workbook.sheet import Sheet

ANALYSIS_SHEETS = (comparison_sheet.NAME, stress_sheet.NAME, sweep_sheet.NAME, fit_sheets.NAME, fit_sheets.CHARTS)


def analysis_sheets(document: Document, result: Result, progress: Say | None) -> tuple[list[Sheet], list[Problem]]:
    """The comparison, the stress test and the what-if study may each take the time limit again. None loses another."""
    sheets, warnings, stopped = list[Sheet](), list[Problem](), False
    if document.settings.compare:
        comparison = compare_with(document.model, document.settings, progress, result)
        sheets.append(comparison_sheet.comparison_sheet(comparison))
        stopped = any(figure.status == "interrupted" for figure in comparison.values())
        warnings += [
            Problem(f"{LABELS[name]} has no figure in the comparison. {figure.note}")
            for name, figure in comparison.items()
            if figure.profit is None
        ]
    if document.settings.stress and stopped:
        warnings.append(Problem("The run was interrupted, so the stress test is left out. Solve again to get it."))
    elif document.settings.stress:
        test = stress_with(document.model, turns_of(), document.settings, progress, result)
        sheets.append(stress_sheet.stress_sheet(test))
        stopped = test.is_interrupted
        warnings += map(Problem, test.warnings)
    if document.what_if and stopped:
        warnings.append(Problem("The run was interrupted, so the what-if study is left out. Solve again to get it."))
    elif document.what_if:
        try:
            study = sweep_with(document.model, document.what_if, document.settings, progress)
            sheets.append(sweep_sheet.sweep_sheet(study))
            warnings += [Problem(warning, sheet=WHAT_IF) for warning in study.warnings]
        except InputError as error:
            warnings += [Problem(f"The study was not run. {p.message}", sheet=WHAT_IF) for p in error.problems]
    if document.history:
        from coplan.workbook.report.plan_fits import fits_for_plan  # here, so that other plans do not wait for it

        if progress:
            progress("Fitting the demand curves")
        try:
            fit, uses, doubts = fits_for_plan(document, result)
            sheets += fit_sheets.fit_sheets(fit, uses)
            warnings += doubts
        except InputError as error:  # no product relies on the history, or the plan would not have been read
            warnings += [Problem(f"The sales history is not fitted. {p.message}") for p in error.problems]
    return sheets, warnings
