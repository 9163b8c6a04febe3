"""The importance sampler: particles of each survey's own, drawn where its posterior is (after Beck
and others 2018).

Weighting N samples of the prior cannot show more than ln N nats, since a sharper posterior falls
between them. Here the prior's samples only say where to start looking.

A survey is one simulated use of a design: true parameters, and their noisy data. Its particles are
weighted samples of its posterior. A plain sensor gives one independent datum at each place, and has
faster paths here and there.

In the order in which it happens:

1. `truths` chooses true parameters, and `surveys` simulates each one's noisy data.
2. `modes` finds each posterior from its data alone, by Gauss-Newton searches from several starts.
3. `drawing` draws particles from a Student's t at the end of each search. Their weights are prior ×
   likelihood / proposal, and the mean weight estimates the evidence p(d).
4. `corrections` removes the leading biases of ln p(d).
5. `outcomes` turns each survey's particles into its information gain and its error, with help from
   `divergence`.
6. `assessment` averages those over the surveys.

`sampler` and `coordinates` hold what these steps share. `increments` gives a whole curve from one
set of particles, and `tails` the errors under a prior with a long tail.
"""
