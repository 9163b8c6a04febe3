"""What a design problem is. It has four parts, and none of them knows the others.

- `prior`: what is believed of the parameters before the survey.
- `space`: where a receiver may stand.
- `sensor`: what a receiver records, and with what errors.
- `question`: what is asked of the parameters.

`problem` holds the four together. `experiment` sets a problem up at listed places, which is what an
estimator is given.
"""
