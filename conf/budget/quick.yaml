name: quick
note: far less search than the papers allowed; budget=full has their limits

link_work: 1.0
link_seeds: 2
benchmark_work: 2.0
benchmark_seeds: 1
