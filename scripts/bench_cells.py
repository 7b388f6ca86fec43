"""Start-up, memory and speed of the papers' methods for cells."""

from measuring import DATA, freqlab

import solvers
from solvers.model.cells.generator import synthetic_traffic


def main() -> None:
    folder = DATA / "cost259"
    siemens1 = solvers.read(folder / "siemens1.scen")
    for network in (synthetic_traffic("B_63_1"), synthetic_traffic("RGG_50_2"), synthetic_traffic("D"), siemens1):
        for method in ("gts", "gts-ncl", "gls", "ts"):
            run = solvers.solve(network, method, work=1)
            print(f"{network.name} {method}: {run.score.objective}, {run.cpu_seconds / run.work:.2f} s a unit of work")

    check = freqlab("check", folder / "siemens4.scen", folder / "plans" / "siemens4" / "MaOrRi02.ass")
    solve = freqlab("solve", folder / "siemens4.scen", "--seconds", 3, "--method", "gts")
    print(f"siemens4: read and checked in {check.seconds:.2f} s, solved in {solve.megabytes:.0f} MB")
    run = solvers.solve(synthetic_traffic("B_63_1"), "gts", work=1e6, parameters={"generations": 100_000})
    print(f"{run.score.metrics['generations_run']} generations of GTS on B_63_1: {run.seconds:.1f} s")


if __name__ == "__main__":
    main()
