"""A prior from a table of samples.

The rows themselves could show no more than ln(rows) nats, and no posterior narrower than their
spacing. So the prior is the distribution that they seem to come from. In the order in which it is
found:

1. `columns` tells classes from measurements, finds spikes such as many exact zeros, and undoes
   rounding.
2. `parts` divides the rows by their classes and spikes, and `gaps` divides them where a column
   skips a range.
3. `smooth` fits each part with a Gaussian mixture, and keeps any exact linear relation between its
   columns.
4. `outline` cuts that fit off at the edges of the rows.
5. `misfit` refuses a fit that blurs what the rows show. Like step 3, it allows for the `chains` of
   MCMC.
"""
