"""`plan` and `audit` on small sheets, with little work and a coarse estimate."""

import solvers
from tests.support import gsm
from tests.support.reading import hearing

QUICK = {"resolution": 6, "work": 0.15}


def listing(folder, pairs):
    return gsm.save(folder / "listed.csv", [{"Cell": a, "Neighbour": b} for a, b in pairs])


def planned(folder, rows, pairs=None, **flags):
    """The result, and the rows of the new sheet if there is one. The changes must lead there and back."""
    old, new, changes = gsm.save(folder / "old.csv", rows), folder / "new.csv", folder / "changes.csv"
    new.unlink(missing_ok=True)
    flags = QUICK | ({"neighbours": listing(folder, pairs)} if pairs else {}) | flags
    with hearing():
        result = solvers.plan(old, new, changes=changes, **flags)
    assert new.exists() == result.feasible
    if result.feasible:
        require_reversible(gsm.load(old), gsm.load(new), gsm.load(changes))
    return result, gsm.load(new) if result.feasible else None


def audited(folder, rows, pairs=None, **flags):
    flags = {"resolution": 6} | ({"neighbours": listing(folder, pairs)} if pairs else {}) | flags
    with hearing():
        return solvers.audit(gsm.save(folder / "audited.csv", rows), **flags)


def require_reversible(old, new, changes, key="Cell"):
    def applied(rows, before, after):
        rows = {row[key]: dict.fromkeys(new[0], "") | row for row in rows}
        for change in changes:
            assert rows[change[key]][change["column"]] == change[before] != change[after]
            rows[change[key]][change["column"]] = change[after]
        return list(rows.values())

    assert applied(old, "old", "new") == new
    assert applied(new, "new", "old") == [dict.fromkeys(new[0], "") | row for row in old]


def row_of_sites(titles, *values, km=2):
    """Cells A, B and so on, each alone on a site."""
    places = ({"Cell": chr(65 + k), "x (km)": km * k, "y (km)": 0} for k in range(len(values)))
    return [
        own | dict(zip(titles.split(","), text.split(","), strict=True))
        for own, text in zip(places, values, strict=True)
    ]


def messages(audit):
    return {kind: [own.message for own in some] for kind, some in audit.broken.items()}
