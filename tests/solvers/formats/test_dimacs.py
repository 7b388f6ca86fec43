import solvers


def test_a_geom_graph_is_read_and_solved(data):
    network = solvers.read(data / "geom" / "GEOM20.col")
    solution = solvers.solve(network, objective="span", work=1)
    assert len(network.carriers) == 118 and solution.bound <= solution.score.objective
