"""The gain over today's prices matches closed forms, and is never claimed beyond what is proven."""

import pytest

import coplan
from coplan import Model, NoPlanError, Product, Resource
from coplan.analysis.gain import Gain, gain_over_today, seconds_for_today, was_interrupted
from coplan.settings import Settings
from tests.workbook.handmade import packs, packs_today, result_of

FINE = Settings(gap=1e-6)


def one_product(today, capacity=100, allow_lost_sales=True, **fields):
    """At the price P each of two periods earns (P − 2)(10 − P), which is 16 at best."""
    product = Product("A", alpha=10, beta=1, unit_cost=2, today_price=today, **fields)
    return Model(["Jan", "Feb"], [product], [Resource("Line", capacity)], allow_lost_sales=allow_lost_sales)


def gain_of(model):
    return gain_over_today(coplan.solve(model, FINE.gap), FINE)


@pytest.mark.parametrize(
    ("model", "today", "headline"),
    [
        (one_product(4), 24, "8.00 (33.3%) more than at today's prices"),
        (one_product(6), 32, "No gain over today's prices"),
        (one_product(6, min_price=8), 32, "8.00 (25.0%) less than at today's prices"),
        (one_product(2), 0, "32.00 more than at today's prices"),
        (one_product(4, capacity=4, allow_lost_sales=False), 16, "16.00 (100.0%) more than at today's prices"),
    ],
)
def test_the_gain_of_one_product(model, today, headline):
    gain = gain_of(model)
    assert (gain.today.profit, gain.headline) == (pytest.approx(today, abs=1e-4), headline)
    assert any("loses sales" in caveat for caveat in gain.caveats) != model.allow_lost_sales


@pytest.mark.parametrize(
    ("bound", "headline"),
    [(24.5, "At least 7.50 (30.6%) more"), (24.001 + 1 / 3, "At least 7.66 (31.5%) more"), (33, "is proven")],
)
def test_only_what_the_bound_at_todays_prices_leaves_is_claimed(bound, headline):
    model = one_product(4)
    gain = Gain(result_of(model, 6, 4, 4, bound=99), result_of(model, 4, 6, 6, bound=bound))
    assert headline in gain.headline


def test_sales_taken_from_another_pack_count_against_the_price_that_took_them():
    """Large earns 162 more on its own account, but takes 20 of Small's sales, at a margin of 2, in two periods."""
    gain = Gain(packs(), packs_today())
    assert gain.by_product.tolist() == pytest.approx([162 - 80, 0])
    assert gain.most == pytest.approx(82)


def test_a_search_cut_short_goes_on_from_the_plan_and_keeps_the_best_of_both(monkeypatch):
    model, calls = one_product(4), []
    answers = [result_of(model, 4, sold, sold, bound=bound, status="time_limit") for sold, bound in ((1, 25), (5, 40))]

    def solve(model, settings, seconds, progress, start):
        calls.append((seconds, start and start.production.tolist()))
        return answers[len(calls) - 1]

    monkeypatch.setattr("coplan.analysis.study.solve_finely", solve)
    gain = gain_over_today(result_of(model, 6, 4, 4, seconds=40), Settings(time_limit=40))
    assert calls == [(pytest.approx(4, abs=0.5), None), (pytest.approx(10, abs=1), [[4, 4]])]  # no time has passed
    assert (gain.least, gain.most) == (32 - 25, 32 - 20)


@pytest.mark.parametrize(("limit", "taken", "allowed"), [(30, 0.1, 5), (30, 12, 6), (30, 31, 7.5), (2, 0.5, 1.5)])
def test_the_second_search_is_short(limit, taken, allowed):
    assert seconds_for_today(result_of(one_product(4), 6, 4, 4, seconds=taken), limit) == allowed


def test_nothing_is_solved_without_todays_prices_or_after_an_interruption(monkeypatch):
    monkeypatch.setattr("coplan.solver.search.solve", lambda *args, **more: pytest.fail("It solved."))
    assert "Enter today's prices" in gain_over_today(result_of(one_product(None), 6, 4, 4), FINE)
    assert was_interrupted(gain_over_today(result_of(one_product(4), 6, 4, 4, status="interrupted"), FINE))


@pytest.mark.parametrize(("fault", "words"), [(KeyboardInterrupt(), "interrupted"), (NoPlanError("None."), "No plan")])
def test_a_second_search_that_fails_gives_a_reason(fault, words, monkeypatch):
    def fail(*args, **more):
        raise fault

    monkeypatch.setattr("coplan.solver.search.solve", fail)
    assert words in gain_over_today(result_of(one_product(4), 6, 4, 4), FINE)


def test_orders_that_todays_price_cannot_win_leave_no_figure():
    assert gain_of(one_product(8, min_sales=3)) == "At today's prices, no plan can meet all the limits."
