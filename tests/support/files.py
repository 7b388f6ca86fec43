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

ROADEF_TEXT = """DM 0 10
DM 0 30
DM 0 50
TR 1 0 -1
TR 2 0 0
TR 3 0 0
CI 1 2 F E 40
CI 2 3 F I 0
CI 1 3 P E 0
CE 1 3 45 45 30 30 30 20 20 20 20 20 20
CD 1 3 25 25 10 10 10 10 10 10 10 10 10
CE 2 3 40 40 40 40 40 40 40 40 30 30 30
CD 2 3 30 30 30 20 20 20 20 20 20 20 20
"""
ROADEF_PLAN = "RP 5 0 0 0 1 0 0 0 7 0 0 0 0\nAL 1 10 -1\nAL 2 50 1\nAL 3 30 -1\n"
"""It is the best. Paths 1 and 3 are too near below level 5, and 2 and 3 below level 3."""

FCC_FILES = {
    "Domain.csv": "DOMAIN,87,6,7\nDOMAIN,1005,6,7,8\nDOMAIN,33,6,7\n",
    "Interference_Paired.csv": "CO,6,6,87,1005,33\nCO,7,7,87,33\nADJ+1,7,8,87,1005\nADJ+1,8,9,87,1005\nCO,6,6,1005,87\n"
    "ADJ-1,8,7,1005,87\nADJ-1,9,8,1005,87\nCO,6,6,33,87\nCO,7,7,33,87\n",
}

RULE_TABLES = {
    "links": "id,frequencies,polarisation\na,1..9,H\nb,1..9,\nc,1..9,vertical\nd,0.5 4 8,free\n",
    "constraints": "first,second,rule,gap,crossed_gap,weight\na,b,,4,2,\nb,d,crossed polarisation,,,2.5\n"
    'a,d,same polarisation,,,\na,c,not,"1, 2, 5..6",,3\n',
    "levels": "first,second,gap_0,gap_1,crossed_gap_0,crossed_gap_1\nb,c,6,3,2,1\nc,d,2,2,,\n",
    "penalties": "link,frequency,other,other_frequency,weight\na,1,b,3,\nb,3,c,4,7\nd,0.5,,,4\n",
    "intermodulation": "site,link,role,gap,weight\nHill,a,sends,,\nHill,b,TX,,\nHill,c,receives,1.5,9\n",
}
