"""Radio links, as the library and the pipeline see them."""

from solvers.family import Family, Method
from solvers.links.binary import binary_model
from solvers.links.checker import check_links

FAMILY = Family(
    name="radio links",
    check=check_links,
    methods={
        "auto": Method("solvers.links.sa:sa"),
        "lns": Method("solvers.links.lns:lns"),
        "sa": Method("solvers.links.sa:sa"),
        "ts": Method("solvers.links.ts:ts"),
    },
    models={"cumulative": None, "binary": binary_model},
)
