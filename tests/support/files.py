"""Small input files."""


def write_grid(folder, name, body):
    (folder / "grid").mkdir(exist_ok=True)
    (folder / "grid" / f"{name}.yaml").write_text(f"# @package _global_\n{body}")


def write_calma(folder, **files):
    """Two duplex pairs. Link 4 is frozen, and the best plan costs 10."""
    folder.mkdir(exist_ok=True)
    default = {
        "dom": "1 4 10 20 110 120\n",
        "var": "1 1\n2 1\n4 1 10 0\n7 1\n",
        "ctr": "1 2 D = 100 0\n4 7 D = 100\n1 4 C > 10 1\n2 7 F > 10 1\n1 7 F > 10 2\n",
        "cst": "Some prose.\na1 = 1000\na2 = 10\n",
    }
    for name, text in (default | files).items():
        (folder / f"{name}.txt").write_text(text)
    return folder


SCENARIO_TEXT = """FORMAT { TYPE SCENARIO; VERSION 1; }
GENERAL_INFORMATION {
  SCENARIO_ID three; ANNOTATION |Braces { and # are free text here.|;
  SPECTRUM (1, 9); CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 3;
  HANDOVER_SEPARATION 2 1 1 1;  # a comment; with { too
  MINIMAL_SIGNIFICANT_INTERFERENCE 0.01;
  DEMAND_MODEL ABSOLUTE;
}
CELLS {
  a { X; 1; 2; LOC (0, 0); }
  b { X; 2; 1; LOC (0, 0); }
  c { Y; 1; 1; LOC (2, 1); LBC 2; }
}
CELL_RELATIONS {
  a c { H 1; DA 0.5 0.25; }
  b c { DA 0.001; }
}
"""
