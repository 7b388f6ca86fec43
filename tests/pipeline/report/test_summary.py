from pipeline.grids.config import compose_request
from pipeline.report.summary import STUDIED


def test_the_verdicts_stand_for_just_the_methods_of_the_papers_grid():
    methods = {}
    for key, study in compose_request(["+grid=paper"], None).config.studies.items():
        names = {one if isinstance(one, str) else one.get("name", one["method"]) for one in study.methods}
        methods.setdefault(study.part_of or key, set()).update(names)
    assert methods == STUDIED
