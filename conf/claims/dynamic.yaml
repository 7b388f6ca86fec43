# @package _global_
# Dupont et al. (2009). docs/papers.md explains the keys.
claims:
  avail:
    study: dynamic
    text: Choosing by availability beats taking the lowest frequencies
    source: Section 5.2, Table 3
    reading: Both domains count, with the kernel Cnt and the repair Rep-LBB.
    test: totals
    measure: [blockings]
    runs: {kernel: cnt, repair: rep-lbb}
    comparisons:
      - {says: Avail is blocked less often than Min-Freq, first: {online: avail}, second: {online: min-freq}}
      - says: Avail needs fewer paths retuned than Min-Freq
        first: {online: avail}
        second: {online: min-freq}
        measure: [repairs]
  classical:
    study: dynamic
    text: The lowest frequency is the best of the classical rules
    source: Section 4.3.1
    reading: The paper gives neither figures nor definitions, so the five rivals are our designs from their names.
    test: totals
    measure: [blockings]
    runs: {kernel: cnt, repair: rep-lbb}
    comparisons:
      - {says: Min-Freq beats taking the highest frequencies, first: {online: min-freq}, second: {online: max-freq}}
      - {says: Min-Freq beats reusing any frequency, first: {online: min-freq}, second: {online: any-used}}
      - {says: Min-Freq beats reusing the most used frequencies, first: {online: min-freq}, second: {online: most-used}}
      - {says: Min-Freq beats filling the busiest interval, first: {online: min-freq}, second: {online: busiest-interval}}
      - says: Min-Freq beats the most used frequencies of the busiest interval
        first: {online: min-freq}
        second: {online: busiest-interval-most-used}
  density:
    study: dynamic
    text: More constraints on fewer sites bring more blockings
    source: Section 5.1, Table 1
    reading: >-
      The scenarios of each size are halved by their constraints a site, and blockings count as a share of that size's
      mean.
    test: share-by-group
    measure: [blockings]
    split: sparse
    runs: {kernel: cnt, repair: rep-lbb}
    comparisons:
      - {says: The sparser half is blocked less often than the denser half, first: {online: avail}}
  domains:
    study: dynamic
    text: A band of six intervals is harder to repair than one of a single interval
    source: Section 5.1, Table 2
    reading: All retuned paths are divided by all blockings, on the scenarios that were finished on both domains.
    test: totals
    measure: [repairs, blockings]
    runs: {online: avail, kernel: cnt, repair: rep-lbb}
    comparisons:
      - {says: A blocking retunes fewer paths on D2 than on D1, first: {domain: D2}, second: {domain: D1}}
  kernel:
    study: dynamic
    text: The plan for the first links matters little
    source: Section 5.3, Table 4
    reading: Little is less than 16%, which is Avail's gain in blockings, and which the paper calls clear.
    test: totals
    measure: [blockings]
    margin: 0.16
    runs: {online: avail, repair: rep-lbb}
    comparisons:
      - says: A kernel that knows the future (Sol) saves few blockings against one that does not (Cnt)
        first: {kernel: sol}
        second: {kernel: cnt}
  repair:
    study: dynamic
    text: Branch and bound repairs with fewer changes than tabu search
    source: Section 5.4, Table 5
    reading: The paper gives no length for its tabu search, so that is ours.
    test: totals
    measure: [repairs]
    runs: {online: avail, kernel: cnt}
    comparisons:
      - {says: Rep-LBB retunes fewer paths than Rep, first: {repair: rep-lbb}, second: {repair: rep}}
  limit:
    study: dynamic
    text: Limiting branch and bound costs little
    source: Section 5.4, Table 6
    reading: >-
      Little is less than 19%, which is Avail's gain in retuned paths, and which the paper calls clear. Rep-BB has a
      distant cap, which is ours.
    test: totals
    measure: [repairs]
    margin: 0.19
    runs: {online: avail, kernel: cnt}
    comparisons:
      - says: Without the limit (Rep-BB), hardly fewer paths are retuned than with it (Rep-LBB)
        first: {repair: rep-bb}
        second: {repair: rep-lbb}
