"""The paper in plain code. Read the files in this order; each uses only those before it.

"Eq. 3" is the paper's number, and "equation (1.5)" the book's, whose first part is the chapter.

1. `model`: the activities F(a), the memory p(k) of Eq. 1, and SIS and SIR, Eqs. 4 and 5.
2. `population`: the average <...> over the activities.
3. `links`: how degrees and ties grow with age: Eqs. 2, 3, 10 to 14 and 16.
4. `network`: a network at one age, with its degrees k_i and its adjacency matrix A_ij.
5. `integration`: the form that every mean-field equation shares, solved in time.
6. `ibmf`: the individual-based mean field, Eqs. 8 and 9.
7. `abmf`: the activity-based mean field and its threshold: Eqs. 6, 7, 15 and A1 to A4.
8. `static`: the effective static network, Eqs. 17 to 19.
9. `literal`: growth and epidemics, by a loop over every node in every step.
10. `observables`: the three quantities whose peaks mark a simulated threshold.

The paper sets c = 1 and m = 1; here they are arguments. Only `Network.grown` reaches further
down, to the tuned engine.
"""
