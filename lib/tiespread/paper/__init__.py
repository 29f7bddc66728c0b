"""The paper in plain code. Read the files in this order; each uses only those before it.

1. `model`: the activities F(a), the memory p(k), and SIS and SIR.
2. `population`: averages over the activities.
3. `links`: how degrees and ties grow with age.
4. `integration`: a mean-field equation, solved in time.
5. `abmf`: the activity-based mean field, and its threshold.
6. `network`: a network at one age.
7. `static`: the effective static network.
8. `ibmf`: the individual-based mean field.
9. `literal`: growth and epidemics, by a loop over every node in every step.
10. `observables`: the three quantities whose peaks mark a simulated threshold.
"""
