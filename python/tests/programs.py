"""Programs that several tests use."""

RIVALS = "p | q. p :- not q. q :- not p."

PIGEONS = """pigeon(1..40). hole(1..39).
1 { in(P,H) : hole(H) } 1 :- pigeon(P), crowded.
:- in(P,H), in(Q,H), P < Q.
odd(P,H) :- in(P,H), (P * H) \\ 7 = 3. :- odd(P,H), odd(P+1,H+2).
{ crowded }."""
"""No solver settles `?- M crowded` in the time of a test."""
