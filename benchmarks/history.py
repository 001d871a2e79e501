"""Times `coplan fit` on made-up invoice lines: `python -m benchmarks.history [--lines N] [--products N] [--stores N]`.

Every product has an elasticity of 2, so the error of the fitted ones is shown too. Peak memory needs Linux or macOS.
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np

ELASTICITY = 2.0
_MONTHS, _DAYS = 36, 1096
_HEADER = "Invoice No,Invoice Date,Customer,Store,SKU,Description,Qty,Unit Price,Net Amount,Currency\n"


def write_invoices(path: Path, lines: int, products: int, stores: int, seed: int) -> None:
    """Prices change monthly, demand is seasonal, and 1 line in 50 is a return."""
    random = np.random.default_rng(seed)
    days = [date(2024, 1, 1) + timedelta(days=n) for n in range(_DAYS)]
    months = np.array([12 * (day.year - 2024) + day.month - 1 for day in days])
    prices = (random.uniform(5, 50, (products, 1)) * random.uniform(0.8, 1.2, (products, _MONTHS))).round(2)
    season = 1 + 0.3 * np.sin(months * np.pi / 6)
    pull = (prices / prices.mean(axis=1, keepdims=True))[:, months] ** -ELASTICITY * season
    day, product = np.divmod(np.sort(random.choice(pull.size, lines, p=pull.T.ravel() / pull.sum())), products)
    quantity = random.integers(1, 12, lines) * np.where(random.random(lines) < 0.02, -1, 1)
    store, customer = random.integers(stores, size=lines), random.integers(20_000, size=lines)
    columns = (day, product, quantity, store, customer, prices[product, months[day]])
    with path.open("w", encoding="utf-8") as file:
        file.write(_HEADER)
        for n, (d, j, units, shop, buyer, price) in enumerate(zip(*(c.tolist() for c in columns), strict=True)):
            when = f"{days[d]:%d/%m/%Y} {n % 24:02}:{n % 59:02}"
            sale = f"P{j:05},Product {j},{units},{price},{units * price:.2f},EUR"
            file.write(f"INV{n:07},{when},C{buyer},S{shop},{sale}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("lines", 1_000_000), ("products", 500), ("stores", 4), ("seed", 0)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--demand", default="isoelastic")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "invoices.csv"
        write_invoices(path, args.lines, args.products, args.stores, args.seed)
        started = time.perf_counter()
        command = [sys.executable, "-m", "coplan", "fit", str(path), "--demand", args.demand, "--json"]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        seconds, megabytes = time.perf_counter() - started, path.stat().st_size / 1e6
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"{args.lines:,} lines ({megabytes:.0f} MB), {args.products:,} products, {args.stores} stores")
    print(f"{seconds:.1f} s, {usage.ru_utime + usage.ru_stime:.1f} s of CPU, {peak:,.0f} MB at the peak")
    if args.demand == "isoelastic":
        betas = [product["beta"] for product in json.loads(done.stdout)["products"] if product["beta"] is not None]
        print(f"Median elasticity {statistics.median(betas):.3f} of {len(betas):,} fitted; the truth is {ELASTICITY}")


if __name__ == "__main__":
    main()
