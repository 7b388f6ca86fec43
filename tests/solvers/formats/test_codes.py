"""The public files of cell identities and root sequences, and the rule `not modulo` in the tables."""

import json

import numpy as np
import pytest

import solvers
from tests.support import codes
from tests.support.reading import read


@pytest.mark.parametrize("seed", range(6))
def test_the_checker_counts_as_a_plain_one_does(tmp_path, seed):
    given, rng, triples = codes.identities(seed, 6, 30), np.random.default_rng(seed), []
    network = solvers.read(codes.saved(tmp_path, given))
    for _ in range(200):
        plan = np.where(rng.random(6) < 0.3, rng.permutation(given["original_pcis"]), rng.integers(2, 32, 6)).tolist()
        score = solvers.check(network, dict(zip(network.ids, plan, strict=True)))
        triples.append(
            tuple(score.metrics[own] for own in ("clashes", "shuffles", "changes")) if score.feasible else None
        )
        assert triples[-1] == codes.triple_of(given, plan)
    assert None in triples and len(set(triples)) > 3


def test_the_plan_in_the_file_is_no_part_of_the_instance(tmp_path):
    given = codes.identities(0)
    plain = solvers.read(codes.saved(tmp_path, given)).fingerprint()
    assert solvers.read(codes.saved(tmp_path, given | {"feasible_solution": [2, 3, 4, 5, 6]})).fingerprint() == plain


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"original_pcis": [1, 2]}, "'original_pcis' must be 5 whole numbers"),
        ({"top_neighbors": [[0, 5]], "num_top_neighbors": 1}, "'top_neighbors' must be 1 pairs .* from 0 to 4"),
        ({"top_neighbors": [[1, 1]], "num_top_neighbors": 1}, "its own neighbour"),
        ({"num_regular_neighbors": 99}, "'regular_neighbors' must be 99 pairs"),
        ({"module_k": 0}, "at least 1"),
        ({"module_k": 2.5}, "'module_k' must be a whole number"),
        ({"min_allowed_pci": 9}, "from 9 to 6 is empty"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, change, cause):
    with pytest.raises(solvers.InputError, match=f"network.json.*{cause}"):
        solvers.read(codes.saved(tmp_path, codes.identities(0) | change))


def test_a_file_that_is_cut_off_is_refused_at_its_line(tmp_path):
    (tmp_path / "cut.json").write_text(json.dumps(codes.roots(0), indent=1)[:-8])
    with pytest.raises(solvers.InputError, match=r"line \d+: not valid JSON"):
        solvers.read(tmp_path / "cut.json")


LINKS = {"links": "id,frequencies\na,1..7\nb,1..7\n"}


def test_not_modulo_asks_for_different_remainders_and_is_written_back(tmp_path):
    rules = "first,second,rule,gap,weight\na,b,not modulo,3,hard\na,b,Not Modulo,2,5\n"
    network, _ = read(tmp_path / "given", LINKS | {"constraints": rules})
    scores = [solvers.check(network, {"a": 1, "b": own}) for own in range(1, 8)]
    assert [own.objective for own in scores] == [None, 0, 5, None, 5, 0, None]
    assert scores[3].violations[0].message == "links a and b are equal modulo 3"
    solvers.write(network, tmp_path / "written")
    assert solvers.read(tmp_path / "written").fingerprint() == network.fingerprint()


def test_not_modulo_0_is_refused(tmp_path):
    with pytest.raises(solvers.InputError, match=r"line 2.*divisor, which cannot be 0"):
        read(tmp_path, LINKS | {"constraints": "first,second,rule,gap\na,b,not modulo,0\n"})


def test_a_conflict_names_the_rules_on_remainders(tmp_path):
    rules = "first,second,rule,gap\na,b,not modulo,2\nb,c,not modulo,2\na,c,not modulo,2\n"
    network, _ = read(tmp_path, {"links": LINKS["links"] + "c,1..7\n", "constraints": rules})
    solution = solvers.solve(network, work=3)
    assert solution.verdict == "infeasible" and "a and c must differ modulo 2" in solution.conflict
