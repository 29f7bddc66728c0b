"""Theory beyond the paper, above all for a network of a given age.

- `infinite_age`: the paper's threshold, also with bursts and immune nodes.
- `threshold`: the threshold at finite age. It joins the next four.
- `snapshot`: SIR on one network's ties, held still (chapter 8).
- `classes` and `branching`: the same for classes of nodes, which can be aged (chapter 8).
- `critical_window`: SIR while the network ages (chapter 11).
- `reinfection`: SIS (chapter 10). `pairs` has that chapter's first try.
- `messages`: whole SIR outbreaks (chapter 9).
- `validity`: where these theories fail, and are refused.
- `rates`: what several of them need to know of a tie.
"""
