# @package _global_
# Palpant et al. (2006). docs/papers.md explains the keys.
claims:
  lns:
    study: cumulative
    text: Large neighbourhood search beats annealing and tabu search
    source: Section 6, Table 4
    reading: The paper gives SA and TS one paragraph each, so ours are our own designs, and not the contest's programs.
    test: sign
    measure: [unsolved, objective, span]
    runs: {part: [cumulative, cumulative_public], model: cumulative}
    comparisons:
      - {says: LNS beats SA (our design), first: {method: lns}, second: {method: sa}}
      - {says: LNS beats TS (our design), first: {method: lns}, second: {method: ts}}
  components:
    study: cumulative
    text: LNS gains most on networks of many components
    source: Section 6, Table 4
    reading: Many is nine or more. The other instances of Table 1 have four at most.
    test: wins-by-group
    measure: [unsolved, objective, span]
    split: many_components
    runs: {part: cumulative, model: cumulative}
    comparisons:
      - {says: LNS beats SA (our design) more often there than elsewhere, first: {method: lns}, second: {method: sa}}
      - {says: LNS beats TS (our design) more often there than elsewhere, first: {method: lns}, second: {method: ts}}
  models:
    study: cumulative
    text: Planning for sums of interference beats planning for gaps between pairs
    source: Section 7, Table 5
    reading: We score both plans on the real sums. The paper scores each in its own model, which is harsher on gaps.
    test: sign
    measure: [unsolved, objective, span]
    runs: {part: cumulative, method: lns}
    comparisons:
      - says: LNS does better on the cumulative model than on the binary one
        first: {model: cumulative}
        second: {model: binary}
  lns_against_additions:
    study: cumulative
    instead_of: lns
    reading: SA has our additions, which go beyond the paper's paragraph.
    test: sign
    measure: [unsolved, objective, span]
    runs: {part: [cumulative, cumulative_public], model: cumulative}
    comparisons:
      - {says: LNS beats SA with our additions, first: {method: lns}, second: {method: sa-plus}}
      - {says: LNS beats TS (our design), first: {method: lns}, second: {method: ts}}
  lns_in_less_time:
    study: cumulative
    instead_of: lns
    reading: Every method has the shorter budget, to show how far the verdict depends on time.
    test: sign
    measure: [unsolved, objective, span]
    runs: {part: cumulative_short}
    comparisons:
      - {says: LNS beats SA (our design), first: {method: lns-short}, second: {method: sa-short}}
      - {says: LNS beats TS (our design), first: {method: lns-short}, second: {method: ts-short}}
