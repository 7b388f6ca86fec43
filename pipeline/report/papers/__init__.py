"""For each paper's study: its author, topic and terms, its `PUBLISHED` figures as runs, the columns that its claims
need (`prepared`), and our form of its tables and figures (`exhibits`)."""

from pipeline.report.papers import dupont, linhares, mabed, palpant

PAPERS = {"dynamic": dupont, "availability": linhares, "cumulative": palpant, "traffic": mabed}
