# @package _global_
# Linhares et al. docs/papers.md explains the keys.
claims:
  availability:
    study: availability
    text: Every measure of availability beats taking the lowest frequencies
    source: Section 5, Table 3
    reading: A site's room for sending and for receiving are added, as Section 3 defines it.
    test: totals
    measure: [dropped]
    comparisons:
      - says: DISP(1) drops fewer links than Min-Freq
        first: {online: disp1, combine: sum}
        second: {online: min-freq}
      - says: DISP(2) drops fewer links than Min-Freq
        first: {online: disp2, combine: sum}
        second: {online: min-freq}
      - says: DISP(3) drops fewer links than Min-Freq
        first: {online: disp3}
        second: {online: min-freq}
      - says: DISP(4) drops fewer links than Min-Freq
        first: {online: disp4, combine: sum}
        second: {online: min-freq}
      - says: DISP(5) drops fewer links than Min-Freq
        first: {online: disp5, combine: sum}
        second: {online: min-freq}
      - says: DISP(6) drops fewer links than Min-Freq
        first: {online: disp6}
        second: {online: min-freq}
  best_measure:
    study: availability
    text: The best measure counts whole links, weighted by the sites nearby
    source: Section 5, Table 3
    reading: A site's room for sending and for receiving are added, as Section 3 defines it.
    test: totals
    measure: [dropped]
    comparisons:
      - says: DISP(6) drops fewer links than DISP(1)
        first: {online: disp6}
        second: {online: disp1, combine: sum}
      - says: DISP(6) drops fewer links than DISP(2)
        first: {online: disp6}
        second: {online: disp2, combine: sum}
      - says: DISP(6) drops fewer links than DISP(3)
        first: {online: disp6}
        second: {online: disp3}
      - says: DISP(6) drops fewer links than DISP(4)
        first: {online: disp6}
        second: {online: disp4, combine: sum}
      - says: DISP(6) drops fewer links than DISP(5)
        first: {online: disp6}
        second: {online: disp5, combine: sum}
  weighting:
    study: availability
    text: Weighting helps the count of all frequencies, and harms the exact count of single paths
    source: Section 5, Table 3
    reading: >-
      A site's room for sending and for receiving are added, as Section 3 defines it.
      The text has DISP(5) better than DISP(2) in one place; we follow the table.
    test: totals
    measure: [dropped]
    comparisons:
      - says: DISP(4) drops fewer links than DISP(1)
        first: {online: disp4, combine: sum}
        second: {online: disp1, combine: sum}
      - says: DISP(2) drops fewer links than DISP(5)
        first: {online: disp2, combine: sum}
        second: {online: disp5, combine: sum}
  availability_by_the_larger:
    study: availability
    instead_of: availability
    reading: A site counts the larger of its room for sending and for receiving, as Table 2 prints it.
    test: totals
    measure: [dropped]
    comparisons:
      - says: DISP(1) drops fewer links than Min-Freq
        first: {online: disp1, combine: max}
        second: {online: min-freq}
      - says: DISP(2) drops fewer links than Min-Freq
        first: {online: disp2, combine: max}
        second: {online: min-freq}
      - says: DISP(3) drops fewer links than Min-Freq
        first: {online: disp3}
        second: {online: min-freq}
      - says: DISP(4) drops fewer links than Min-Freq
        first: {online: disp4, combine: max}
        second: {online: min-freq}
      - says: DISP(5) drops fewer links than Min-Freq
        first: {online: disp5, combine: max}
        second: {online: min-freq}
      - says: DISP(6) drops fewer links than Min-Freq
        first: {online: disp6}
        second: {online: min-freq}
  best_measure_by_the_larger:
    study: availability
    instead_of: best_measure
    reading: A site counts the larger of its room for sending and for receiving, as Table 2 prints it.
    test: totals
    measure: [dropped]
    comparisons:
      - says: DISP(6) drops fewer links than DISP(1)
        first: {online: disp6}
        second: {online: disp1, combine: max}
      - says: DISP(6) drops fewer links than DISP(2)
        first: {online: disp6}
        second: {online: disp2, combine: max}
      - says: DISP(6) drops fewer links than DISP(3)
        first: {online: disp6}
        second: {online: disp3}
      - says: DISP(6) drops fewer links than DISP(4)
        first: {online: disp6}
        second: {online: disp4, combine: max}
      - says: DISP(6) drops fewer links than DISP(5)
        first: {online: disp6}
        second: {online: disp5, combine: max}
  weighting_by_the_larger:
    study: availability
    instead_of: weighting
    reading: A site counts the larger of its room for sending and for receiving, as Table 2 prints it.
    test: totals
    measure: [dropped]
    comparisons:
      - says: DISP(4) drops fewer links than DISP(1)
        first: {online: disp4, combine: max}
        second: {online: disp1, combine: max}
      - says: DISP(2) drops fewer links than DISP(5)
        first: {online: disp2, combine: max}
        second: {online: disp5, combine: max}
