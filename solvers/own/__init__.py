"""For a method that is not ours: calling a function, running a program, and the evaluator that is offered to it."""
